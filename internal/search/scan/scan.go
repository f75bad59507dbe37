// Package scan is the method of SIVF: an inverted file of the centroids, with the moving ones first in each list.
//
// Say that apple's list is C, A, B, and that only C is moving. A row with apple first adds its product
// with C to C's score, and reads no further. If that settles it, the rest of the list is never touched.
//
// files.go builds the lists. postings.go is a variant for very short ones, and top.go ranks beyond the best.
package scan

import (
	"context"
	"sync"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// Tables are the lists of some centroids. They are built when first needed.
type Tables struct {
	Shared bool // between searchers, which often change a few centroids between small queries

	lock     sync.Mutex
	files    invertedFiles
	postings postings
}

// Free gives back the tables' memory. They must not be shared.
func (t *Tables) Free() {
	t.files = invertedFiles{}
	t.postings = postings{}
}

// Method is one searcher's use of some tables.
type Method struct {
	tables  *Tables
	workers []worker
}

// worker is one goroutine's scratch memory.
type worker struct {
	scores  []float32 // of a tile's slots
	touches []touch   // of each centroid, for the postings
	touched []int32
	_       machine.Padding
}

// New returns a method that searches with the tables, on some threads.
func New(tables *Tables, threads int) *Method {
	return &Method{tables: tables, workers: make([]worker, threads)}
}

// Search enters each active row's winner in its cell.
func (m *Method) Search(ctx context.Context, q *query.Query) {
	tiles := m.tables.tiles(q)
	q.MeetSegments(ctx, func(w int, places []int32, segment kernels.Segment) {
		for t := range tiles {
			m.workers[w].meetTile(q, &tiles[t], places, segment)
		}
	})
}

func (w *worker) meetTile(q *query.Query, tile *tile, places []int32, segment kernels.Segment) {
	clusters, set := tile.clusters(segment), q.Engine.Kernels
	if len(clusters) == 0 {
		return
	}
	q.Similarities.Add(int64(len(places) * len(clusters)))
	for _, j := range places {
		scores, cell := w.scan(set, tile, q.Row(j), segment), &q.Cells[j]
		top := set.Best(scores)
		best := query.KeyOf(scores[top], clusters[top])
		if best < cell.Best || q.Knowledge == query.Nothing { // A second best is not needed, or not worth its cost.
			cell.Enter(best, best.Ordered())
			continue
		}
		scores[top] = query.BelowAll
		cell.Enter(best, query.Order(scores[set.Best(scores)]))
	}
}

// scan returns a row's similarities to the tile's front or back centroids.
func (w *worker) scan(set kernels.Set, tile *tile, row layout.Vector, segment kernels.Segment) []float32 {
	if len(w.scores) < tile.file.Slots() {
		w.scores = layout.NewScores(tile.file.Slots())
	}
	scores := w.scores
	if segment == kernels.Back {
		scores = scores[tile.file.BackSlot():]
	}
	scores = scores[:len(tile.clusters(segment))]
	clear(scores)
	machine.Must(set.Scan(w.scores, &tile.file, row, segment))
	for _, slot := range tile.outdated {
		w.scores[slot] = query.BelowAll
	}
	return scores
}
