// Package cluster holds what every step of a fit works on: the rows, shared out
// among ranks, and a partition of them with its centroids.
//
// A cluster's sum is kept in integers. Say that rows a and b are in cluster 0,
// and b moves to cluster 1: b is subtracted from one sum and added to the other,
// and cluster 0 then has the very bits that it would have had with a alone. So
// the work of an update follows the rows that move, and its result depends on
// neither threads, ranks nor the way that the partition came about.
package cluster

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/layout"
)

// Data is this rank's rows, ready for the kernels.
type Data struct {
	Rows         csr.Unit
	Terms        *csr.Terms
	First, Total int64   // this rank's first row, and the rows of all ranks
	UsableRows   int64   // on all ranks
	Entries      int64   // likewise
	Heaviest     float64 // the weight that Weight counts as 1
	Mass         float64 // the sum of Weight on all ranks
	Signed       bool    // some rank has a negative value
	Threads      int
	Group        *ranks.Group
	Scratch      *machine.Scratch // for every step that works on the rows or on a sample of them

	cols    int
	weights []float64 // over the heaviest; nil if all are equal
	// one is 1.0 in the fixed point of sums, small enough that all rows
	// together stay below 2^54.
	one float64
}

// Weights are those of a rank's rows.
type Weights struct {
	Heaviest float64   // of all ranks
	relative []float64 // over the heaviest; nil if all are equal
}

// NewWeights takes finite weights that are not negative, or nil for equal ones. Collective.
func NewWeights(weights []float64, group *ranks.Group) Weights {
	anyGiven := ranks.Any(group, weights != nil)
	if !anyGiven {
		return Weights{Heaviest: 1}
	}
	heaviest := 0.0
	for _, weight := range weights {
		heaviest = max(heaviest, weight)
	}
	heaviest = slices.Max(ranks.All(group, []float64{heaviest}))
	relative := slices.Clone(weights)
	for i, weight := range relative {
		if weight > 0 {
			relative[i] = weight / heaviest
		}
	}
	return Weights{heaviest, relative}
}

// Of returns a row's weight over the heaviest row's.
func (w Weights) Of(i int) float64 {
	if w.relative == nil {
		return 1
	}
	return w.relative[i]
}

// NewData scales the rows of a checked matrix, and numbers its terms. With inPlace
// it takes over the matrix's memory. Collective.
func NewData(m *csr.Matrix, weights Weights, inPlace bool, threads int, group *ranks.Group) *Data {
	d := &Data{cols: m.Cols, Heaviest: weights.Heaviest, weights: weights.relative, Threads: threads, Group: group, Scratch: machine.NewScratch(threads)}
	d.Rows.Scale(m, inPlace, threads)
	d.countRows()
	d.Signed = ranks.Any(group, d.Rows.Signed)
	d.Terms = csr.NewTerms(d.cols, ranks.All(group, csr.CountColumns(&d.Rows.Matrix, threads)))
	d.Terms.Rename(&d.Rows.Matrix, threads)
	return d
}

// AddTerms numbers the columns of some centroids that no row has. It must come before any partition.
func (d *Data) AddTerms(centroids *csr.Matrix) {
	for _, col := range centroids.Indices[centroids.Offsets[0]:centroids.Offsets[centroids.Rows()]] {
		d.Terms.Add(col)
	}
}

// countRows fills in the figures that span the ranks. Collective.
func (d *Data) countRows() {
	d.First, d.Total = ranks.Place(d.Group, d.Rows.Rows())
	_, d.Entries = ranks.Place(d.Group, len(d.Rows.Values))
	d.one = math.Ldexp(1, min(32, 54-bits.Len64(uint64(d.Total))))
	var mass int64
	d.UsableRows, mass = d.Sum(func(lo, hi int) (usable, mass int64) {
		for i := lo; i < hi; i++ {
			if d.Usable(i) {
				usable, mass = usable+1, mass+d.Weighted(i, 1)
			}
		}
		return usable, mass
	})
	d.Mass = float64(mass) / d.one
}

// mostSummers is the most workers that sum clusters. Each needs several arrays as wide as the vocabulary.
const mostSummers = 32

func (d *Data) summers() int { return min(d.Threads, mostSummers) }

// EachRange calls body for ranges of this rank's rows, on all threads.
func (d *Data) EachRange(body func(lo, hi int)) {
	machine.For(d.Threads, d.Rows.Rows(), 1<<12, func(_, lo, hi int) { body(lo, hi) })
}

// Sum is EachRange that adds up two results of body over the ranges and ranks. Collective.
func (d *Data) Sum(body func(lo, hi int) (a, b int64)) (a, b int64) {
	var sumA, sumB atomic.Int64
	d.EachRange(func(lo, hi int) {
		a, b := body(lo, hi)
		sumA.Add(a)
		sumB.Add(b)
	})
	sums := ranks.Sum(d.Group, []int64{sumA.Load(), sumB.Load()})
	return sums[0], sums[1]
}

// Weight is a row's weight over the heaviest row's.
func (d *Data) Weight(i int) float64 {
	if d.weights == nil {
		return 1
	}
	return d.weights[i]
}

// Weighted returns a row's weight times a value of at most 1, as an integer
// that can be summed in any order.
func (d *Data) Weighted(i int, value float32) int64 {
	return int64(float64(value) * d.Weight(i) * d.one)
}

// Real turns a sum of Weighted values into the caller's units.
func (d *Data) Real(sum int64) float64 { return float64(float64(sum) / d.one * d.Heaviest) }

// Usable reports whether a row counts towards a centroid.
func (d *Data) Usable(i int) bool { return d.Rows.Peaks[i] > 0 && d.Weight(i) > 0 }

// Hash is equal for rows that are equal once scaled.
func (d *Data) Hash(i int) (hash uint64) {
	terms, values := d.Rows.Row(i)
	for h, term := range terms {
		hash = csr.MixEntry(hash, d.Terms.Columns[term], values[h])
	}
	return hash
}

// Random is a hash of a row's number across ranks, so that a draw depends on
// neither threads nor ranks.
func (d *Data) Random(stream uint64, i int) uint64 {
	return machine.Mix(stream, uint64(d.First)+uint64(i))
}

// Local returns the place on this rank of a row numbered across ranks.
func (d *Data) Local(row int64) (i int, here bool) {
	return int(row - d.First), row >= d.First && row < d.First+int64(d.Rows.Rows())
}

// Fetch returns copies of rows from whichever ranks hold them. Collective.
func (d *Data) Fetch(rows []int64) []layout.Vector {
	vectors := make([]layout.Vector, len(rows))
	machine.For(d.Threads, len(rows), 256, func(_, lo, hi int) {
		for place := lo; place < hi; place++ {
			if i, here := d.Local(rows[place]); here {
				copyVector(&vectors[place], d.Rows.Vector(i))
			}
		}
	})
	if d.Group.Size() == 1 {
		return vectors
	}
	var message []int32
	for place, v := range vectors {
		if len(v.Terms) > 0 {
			message = appendVector(append(message, int32(place)), v)
		}
	}
	for _, message := range ranks.Share(d.Group, message) {
		for len(message) > 0 {
			message = takeVector(&vectors[message[0]], message[1:])
		}
	}
	return vectors
}
