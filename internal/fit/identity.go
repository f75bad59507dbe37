package fit

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"strings"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// identity is how a checkpoint says which fit it is of.
type identity struct {
	Data    uint64 // a hash of the rows and weights
	Options string // all that affects the result
	// BeganWithTFIDF says that the fit was begun by a release whose default weighting was tf-idf.
	BeganWithTFIDF bool
	HasLanguage    bool `json:",omitempty"` // see Options
}

// identified is a fit with the hashes of its input.
type identified struct {
	options    *Options
	rows       int64 // of all ranks
	rowsHash   int64
	labelsHash int64 // of the given labels
}

// identify hashes the input. It scales copies of a few rows at a time, so that
// the matrix is unspoiled if a checkpoint is refused. Collective.
func identify(m *csr.Matrix, weights cluster.Weights, o *Options) identified {
	first, total := ranks.Place(o.Group, m.Rows())
	var rowsHash, labelsHash atomic.Int64
	machine.For(o.Search.Threads, m.Rows(), 1024, func(_, lo, hi int) {
		part := m.Part(lo, hi).Clone()
		if o.Weigh != nil {
			o.Weigh(part, 1)
		}
		var unit csr.Unit
		unit.Scale(part, true, 1)
		var rows, labels uint64
		for i := lo; i < hi; i++ {
			number, weight := uint64(first)+uint64(i), float64(weights.Of(i)*weights.Heaviest)
			rows += machine.Mix(machine.Mix(hashRow(&unit.Matrix, i-lo), math.Float64bits(weight)), number)
			if o.InitLabels != nil {
				labels += machine.Mix(machine.Mix(0, uint64(o.InitLabels[i])), number)
			}
		}
		rowsHash.Add(int64(rows))
		labelsHash.Add(int64(labels))
	})
	hashes := ranks.Sum(o.Group, []int64{rowsHash.Load(), labelsHash.Load()})
	return identified{options: o, rows: total, rowsHash: hashes[0], labelsHash: hashes[1]}
}

func hashRow(m *csr.Matrix, i int) (hash uint64) {
	cols, values := m.Row(i)
	for h, col := range cols {
		hash = csr.MixEntry(hash, col, values[h])
	}
	return hash
}

func (f identified) identity() identity {
	return identity{Data: uint64(f.rowsHash), Options: f.describeOptions(checkpointFormat.Version), HasLanguage: f.options.HasLanguage}
}

// describeOptions returns them as a version of the checkpoint has them.
func (f identified) describeOptions(version uint32) string {
	o := f.options
	start := string(o.Start)
	if o.givenStarts() > 0 {
		start = fmt.Sprintf("given-%x", f.hashGivenStart(version))
	}
	text := fmt.Sprintf("k=%d start=%s seed=%d max-iter=%d tol=%v restarts=%d keep-empty=%t refine=%t",
		o.K, start, o.Seed, o.MaxIter, o.Tol, o.Restarts, o.KeepEmpty, o.Refine)
	if o.Quick {
		text += " quick=true"
	}
	if o.limited() {
		text += fmt.Sprintf(" sizes=%d-%d", o.sizes.Least, o.sizes.Most)
	}
	return text
}

func (f identified) hashGivenStart(version uint32) (hash uint64) {
	o := f.options
	if version < 3 {
		text := fnv.New64a()
		_, _ = fmt.Fprint(text, o.InitRows, f.labelsHash, o.InitCentroids) // A hash takes every write.
		return text.Sum64()
	}
	hash = uint64(f.labelsHash)
	for _, row := range o.InitRows {
		hash = machine.Mix(hash, uint64(row))
	}
	for c := 0; o.InitCentroids != nil && c < o.InitCentroids.Rows(); c++ {
		hash = machine.Mix(hash, hashRow(o.InitCentroids, c))
	}
	return hash
}

// ErrOtherData is among the causes for which a checkpoint is refused. All ranks then have it.
var ErrOtherData = errors.New("the checkpoint is from other data, or another weighting of it")

// takeUp reports if a snapshot is of another fit, and otherwise fills in what its version lacks.
func (f identified) takeUp(saved *snapshot) error {
	options := f.describeOptions(saved.version)
	if saved.version == 1 {
		saved.Tol = max(f.options.Tol, refineTol)
		// Its writer began from random rows by default, so that command must now find it under the start auto.
		if strings.Replace(saved.Options, " start=rows ", " start=auto ", 1) == options {
			saved.Options = options
		}
	}
	switch {
	case saved.Data != uint64(f.rowsHash) || int64(len(saved.labels)) != f.rows:
		return ErrOtherData
	case saved.Options != options:
		return fmt.Errorf("the checkpoint is from other options: it has %q, and this run %q", saved.Options, options)
	}
	return nil
}
