package corpus

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// Centroids returns a model's centroids as a corpus, so that they can be written. It is for one process.
func Centroids(model *sivf.Model) *Corpus {
	m := store.Open(model)
	c := corpusOf(&store.Dataset{Matrix: m.Centroids, Origin: store.OfModel, Space: &m.Space, Numbering: store.Numbering{Rows: int64(m.Centroids.Rows())}}, nil)
	c.unit = true
	return c
}

// OutputFormat returns the format for [Corpus.Write] that a file's name suggests,
// which is svmlight if it suggests none. A name that promises another is an error.
func OutputFormat(name string) (string, error) {
	format := cmp.Or(detect.ByName(name), detect.SVMLight)
	if !slices.Contains(writable, format) || detect.NamedAsCompressed(name) {
		return "", fmt.Errorf("%s: matrices are written uncompressed, as .svm, .mtx or .npz", name)
	}
	return string(format), nil
}

var writable = []detect.Format{detect.SVMLight, detect.MatrixMarket, detect.NPZ}

// Write writes the rows as "svmlight", which is zero-based, "mtx" or "npz". Weighted
// rows are scaled to unit length.
func (c *Corpus) Write(out io.Writer, format string) error {
	d := c.dataset()
	if !slices.Contains(writable, detect.Format(format)) {
		return fmt.Errorf("cannot write the format %q: want svmlight, mtx or npz", format)
	}
	if detect.Format(format) != detect.SVMLight && d.Space.Width > math.MaxInt64 {
		return errors.New("the format cannot hold feature ids from 2^63 up; write .svm instead")
	}
	m, copied := d.Weighed(runtime.GOMAXPROCS(0))
	if d.Space.IDF != nil && !c.unit {
		var unit csr.Unit
		unit.Scale(m, copied, runtime.GOMAXPROCS(0))
		m = &unit.Matrix
	}
	if d.Numbers != nil && d.Origin != store.OfSample && len(d.Numbers) == m.Rows() {
		m = withEmptyRows(m, d.Numbering)
	}
	switch detect.Format(format) {
	case detect.NPZ:
		return matrix.WriteNPZ(out, m, d.Space.ID, d.Space.Width)
	case detect.MatrixMarket:
		return matrix.WriteMatrixMarket(out, m, d.Space.ID, d.Space.Width)
	}
	return matrix.WriteSVMLight(out, m, d.Space.ID)
}

// withEmptyRows puts back the rows that were left out.
func withEmptyRows(m *csr.Matrix, numbering store.Numbering) *csr.Matrix {
	whole := *m
	whole.Offsets = make([]int64, numbering.Rows+1)
	for i, number := range numbering.Numbers {
		whole.Offsets[number+1] = m.Offsets[i+1]
	}
	for row := range numbering.Rows {
		whole.Offsets[row+1] = max(whole.Offsets[row+1], whole.Offsets[row])
	}
	return &whole
}

// WriteVocabulary writes the word of each column that [Corpus.Write] has on a line
// of its own, which is blank if the column is unused.
func (c *Corpus) WriteVocabulary(out io.Writer) error {
	const mostLines = 1 << 28
	space := c.dataset().Space
	if space.Words == nil {
		return errors.New("the columns have no words to write")
	}
	w, line := bufio.NewWriter(out), uint64(0)
	for col, word := range space.Words {
		id := space.ID(int32(col))
		if id > mostLines {
			return fmt.Errorf("feature id %d is too large for a list of words", id)
		}
		_, _ = w.WriteString(strings.Repeat("\n", int(id-line)) + word + "\n") // Flush reports errors.
		line = id + 1
	}
	return w.Flush()
}
