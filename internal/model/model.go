// Package model is a fitted model and its file.
package model

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/wire"
)

var format = wire.Format{Name: "model", Magic: "SIVFMODL", Version: 1}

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
	Typical   [][]Example `json:"typical,omitempty"` // for each cluster, best first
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
}

// FromResult returns the model of a fit of the given number of rows, in a plain space.
func FromResult(r *fit.Result, rows int64) *Model {
	m := &Model{r.Centroids, Space{Width: uint64(r.Centroids.Cols)}, Summary{Rows: rows, Objective: r.Objective, Converged: r.Converged, Sizes: r.Sizes}}
	for _, step := range r.History {
		m.Summary.History = append(m.Summary.History, Step{step.Moved, step.Objective, step.Refining})
	}
	return m
}

type header struct {
	Cols    int     `json:"cols"`
	Space   Space   `json:"space"`
	Summary Summary `json:"summary"`
}

// Write saves the model.
func (m *Model) Write(out io.Writer) error {
	w := format.NewWriter(out)
	wire.PutJSON(w, &header{m.Centroids.Cols, m.Space, m.Summary})
	wire.Put(w, m.Centroids.Offsets)
	wire.Put(w, m.Centroids.Indices)
	wire.Put(w, m.Centroids.Values)
	wire.Put(w, m.Space.IDs)
	wire.Put(w, m.Space.IDF)
	var words []byte
	for _, word := range m.Space.Words {
		words = append(append(words, word...), '\n')
	}
	wire.Put(w, words)
	return w.Close()
}

// Read loads a model, and checks all that its users rely on.
func Read(in io.Reader) (*Model, error) {
	r, err := format.NewReader(in)
	if err != nil {
		return nil, err
	}
	var h header
	wire.GetJSON(r, &h)
	m := &Model{Space: h.Space, Summary: h.Summary}
	m.Centroids = &csr.Matrix{Cols: h.Cols, Offsets: wire.Get[int64](r), Indices: wire.Get[int32](r), Values: wire.Get[float32](r)}
	if ids := wire.Get[uint64](r); len(ids) > 0 {
		m.Space.IDs = ids
	}
	if idf := wire.Get[float64](r); len(idf) > 0 {
		m.Space.IDF = idf
	}
	if words := wire.Get[uint8](r); len(words) > 0 {
		m.Space.Words = strings.Split(string(words[:len(words)-1]), "\n")
	}
	r.Fail(m.Centroids.Check())
	r.Fail(m.Space.check(h.Cols))
	if k := m.Centroids.Rows(); k == 0 || len(h.Summary.Sizes) != k || h.Summary.Typical != nil && len(h.Summary.Typical) != k {
		r.Fail(errors.New("its summary does not match its centroids"))
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return m, nil
}

// Column returns the column of a zero-based index in the input, if the model has it.
func (m *Model) Column(id uint64) (int, bool) {
	if m.Space.IDs == nil {
		return int(id), id < uint64(m.Centroids.Cols)
	}
	return slices.BinarySearch(m.Space.IDs, id)
}

// Project returns a weighted copy of rows in the model's columns, without unknown terms.
func (m *Model) Project(rows *csr.Matrix) *csr.Matrix {
	out := &csr.Matrix{Cols: m.Centroids.Cols}
	var row []csr.Entry[int32]
	for i := range rows.Rows() {
		ids, values := rows.Row(i)
		row = row[:0]
		for h, id := range ids {
			if col, ok := m.Column(uint64(id)); ok {
				row = append(row, csr.Entry[int32]{Index: int32(col), Value: float64(values[h])})
			}
		}
		out.AppendEntries(csr.Tidy(row))
	}
	m.Space.Weigh(out, 1)
	return out
}

// TopTerms names a centroid's n largest values, largest first.
func (m *Model) TopTerms(cluster, n int) []string {
	cols, values := m.Centroids.Row(cluster)
	top := make([]int, 0, n+1)
	for h, value := range values {
		at := len(top)
		for at > 0 && values[top[at-1]] < value {
			at--
		}
		if at < n {
			top = slices.Insert(top, at, h)
			top = top[:min(len(top), n)]
		}
	}
	names := make([]string, len(top))
	for i, h := range top {
		names[i] = m.Space.Name(cols[h])
	}
	return names
}
