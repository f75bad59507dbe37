// Package store holds data and its files: a model, the dataset that it is fitted
// on, the space that both lie in, and the container that
// models and checkpoints share. It knows nothing of fitting or of input formats.
package store

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

var modelFormat = Format{Name: "model", Magic: "SIVFMODL", Version: 6}

// Model is centroids, the space that they lie in, and how they came about.
type Model struct {
	Centroids *csr.Matrix
	Space     Space
	Summary   Summary
}

// Summary describes a fit.
type Summary struct {
	Input     string      `json:"input,omitempty"`
	Rows      int64       `json:"rows"`
	Objective float64     `json:"objective"`
	Converged bool        `json:"converged"`
	History   []Step      `json:"history"`
	Sizes     []int64     `json:"sizes"`
	Cohesion  []float32   `json:"cohesion,omitempty"` // each cluster's mean similarity; older models lack it
	Lengths   []float64   `json:"lengths,omitempty"`  // of the clusters' sums, where weights make a length other than size times cohesion
	Typical   [][]Example `json:"typical,omitempty"`  // for each cluster, best first

	Names      []string     `json:"names,omitempty"`
	Given      []string     `json:"given_names,omitempty"` // by people, from version 6; "" where they gave none
	Keywords   [][]Keyword  `json:"keywords,omitempty"`    // of each cluster, strongest first
	Common     []CommonWord `json:"common_words,omitempty"`
	Estimated  bool         `json:"estimated,omitempty"` // the counts of keywords and common words are
	Breakdowns []Breakdown  `json:"breakdowns,omitempty"`

	// These are of updates.
	Strays int64   `json:"strays,omitempty"` // rows that are in no cluster, because they share no term with any
	Traces []Trace `json:"traces,omitempty"` // of the latest
}

// Trace tells whether the rows of an update come again. It has only hashes.
type Trace struct {
	Sum    uint64   `json:"sum"`    // of the rows' hashes, in any order
	Lowest []uint64 `json:"lowest"` // of the hashes of runs of rows, ascending
}

// Step is an iteration. It has no times, so that a model's bytes repeat.
type Step struct {
	Moved     int64   `json:"moved"`
	Objective float64 `json:"objective"`
	Refining  bool    `json:"refining,omitempty"`
}

// Example is a row that is close to its centroid.
type Example struct {
	Row        int64   `json:"row"`
	Similarity float32 `json:"similarity"`
	ID         string  `json:"id,omitempty"`
	Excerpt    string  `json:"excerpt,omitempty"`
	Place      string  `json:"place,omitempty"`
}

type header struct {
	Cols    int     `json:"cols"`
	Space   Space   `json:"space"`
	Summary Summary `json:"summary"`
}

// Write saves the model, in the lowest version that can hold it, so that older releases open it.
func (m *Model) Write(out io.Writer) error {
	format := modelFormat
	switch {
	case m.Space.Language != "" || m.Summary.Given != nil:
		format.Version = 6
	case slices.ContainsFunc(m.Summary.Breakdowns, func(b Breakdown) bool { return b.Kind == Days || b.Kind == Weeks }):
		format.Version = 5
	case m.Space.HasGrams():
		format.Version = 4
	case m.Space.Topical:
		format.Version = 3
	case m.Space.isZero():
		format.Version = 1
	default:
		format.Version = 2
	}
	w := format.NewWriter(out)
	PutJSON(w, &header{m.Centroids.Cols, m.Space, m.Summary})
	Put(w, m.Centroids.Offsets)
	Put(w, m.Centroids.Indices)
	Put(w, m.Centroids.Values)
	Put(w, m.Space.IDs)
	Put(w, m.Space.IDF)
	putWords(w, m.Space.Words)
	if format.Version > 1 {
		putWords(w, m.Space.Shown)
	}
	return w.Close()
}

func putWords(w *Writer, words []string) {
	var lines []byte
	for _, word := range words {
		lines = append(append(lines, word...), '\n')
	}
	Put(w, lines)
}

func getWords(r *Reader) []string {
	lines := Get[uint8](r)
	if len(lines) == 0 {
		return nil
	}
	return strings.Split(string(lines[:len(lines)-1]), "\n")
}

// ReadModel loads a model, and checks all that its users rely on.
func ReadModel(in io.Reader) (*Model, error) {
	r, err := modelFormat.NewReader(in)
	if err != nil {
		return nil, err
	}
	var h header
	GetJSON(r, &h)
	m := &Model{Space: h.Space, Summary: h.Summary}
	m.Centroids = &csr.Matrix{Cols: h.Cols, Offsets: Get[int64](r), Indices: Get[int32](r), Values: Get[float32](r)}
	if ids := Get[uint64](r); len(ids) > 0 {
		m.Space.IDs = ids
	}
	if idf := Get[float64](r); len(idf) > 0 {
		m.Space.IDF = idf
	}
	m.Space.Words = getWords(r)
	if r.Version > 1 {
		m.Space.Shown = getWords(r)
	}
	m.Space.Cols = h.Cols
	r.Fail(m.Centroids.Check())
	r.Fail(m.Space.check())
	if k := m.Centroids.Rows(); k == 0 || !h.Summary.fits(k) || !h.Summary.describes(k, h.Cols) {
		r.Fail(errors.New("its summary does not match its centroids"))
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return m, nil
}

func (s *Summary) fits(k int) bool {
	const mostRows = 1 << 60 // so that an update can add to them
	areCounts := len(s.Sizes) == k && min(slices.Min(s.Sizes), s.Rows) >= 0 && max(slices.Max(s.Sizes), s.Rows) < mostRows
	return areCounts && (s.Typical == nil || len(s.Typical) == k) &&
		(s.Cohesion == nil || len(s.Cohesion) == k) && (s.Lengths == nil || len(s.Lengths) == k)
}

// Length returns the length of the sum of a cluster's rows, as far as the summary tells.
func (s *Summary) Length(cluster int) float64 {
	switch {
	case s.Lengths != nil:
		return s.Lengths[cluster]
	case s.Cohesion == nil:
		return float64(s.Sizes[cluster])
	}
	return float64(s.Sizes[cluster]) * float64(s.Cohesion[cluster])
}

// MeanCohesion returns the mean similarity of the rows to their centroids, or 0 if the summary does not tell.
func (s *Summary) MeanCohesion() float64 {
	var rows, similarities float64
	for c, cohesion := range s.Cohesion {
		rows += float64(s.Sizes[c])
		similarities += float64(float64(s.Sizes[c]) * float64(cohesion))
	}
	return similarities / max(rows, 1)
}

// ColumnSums returns the sum of the magnitudes in each column of the fitted rows, as far as the centroids tell.
func (m *Model) ColumnSums() []float64 {
	sums := make([]float64, m.Centroids.Cols)
	for c := range m.Centroids.Rows() {
		cols, values := m.Centroids.Row(c)
		length := m.Summary.Length(c)
		for h, col := range cols {
			sums[col] += float64(length * math.Abs(float64(values[h])))
		}
	}
	return sums
}

// RowsWith returns how many of the fitted rows have a column, as its idf tells. The space must have one.
func (m *Model) RowsWith(col int32) float64 {
	return max(float64(1+m.Summary.Rows)/machine.Exp(m.Space.IDF[col]-1)-1, 0)
}

// Value returns a centroid's value in a column.
func (m *Model) Value(cluster int, col int32) float64 {
	cols, values := m.Centroids.Row(cluster)
	if h, found := slices.BinarySearch(cols, col); found {
		return float64(values[h])
	}
	return 0
}

// Term is a column with its value.
type Term = csr.Entry[int32]

// Strongest returns a centroid's n largest values with their columns, largest first.
func (m *Model) Strongest(cluster, n int) []Term {
	cols, values := m.Centroids.Row(cluster)
	top := make([]Term, 0, min(n, len(values))+1)
	for h, value := range values {
		at := len(top)
		for at > 0 && top[at-1].Value < float64(value) {
			at--
		}
		if at < n {
			top = slices.Insert(top, at, Term{Index: cols[h], Value: float64(value)})
			top = top[:min(len(top), n)]
		}
	}
	return top
}
