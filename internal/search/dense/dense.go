// Package dense is the method that runs every row through every block of centroids.
//
// With 20 centroids of which 3 are moving, it loads three panels: one of the 3, one of 16
// invariant ones, and one of the last. Every row goes through the first, with its sums in
// registers. Only the rows that this does not settle go through the other two.
package dense

import (
	"context"
	"slices"
	"sync"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// MostCentroids is the limit of the method, since each panel has an index over all terms.
const MostCentroids = 1024

// Tables are the panels of some centroids. They are loaded when first needed.
type Tables struct {
	Shared bool // between searchers, so that the panels must serve any rows

	lock     sync.Mutex
	blocks   []block
	loadedIn int32 // the update for which the panels have all terms
}

// block is centroids that are all moving or all invariant.
type block struct {
	panel    layout.Panel
	clusters []int32
	segment  kernels.Segment
}

// Free gives back the tables' memory. They must not be shared.
func (t *Tables) Free() {
	t.blocks = nil
	t.loadedIn = 0
}

// load brings the panels up to date. If only is not nil, they need no other terms.
func (t *Tables) load(q *query.Query, only []int32) {
	t.lock.Lock()
	defer t.lock.Unlock()
	set := q.Centroids
	if t.loadedIn == set.Updates {
		return
	}
	t.blocks = t.blocks[:0]
	for _, segment := range []kernels.Segment{kernels.Front, kernels.Back} {
		for clusters := range slices.Chunk(set.Segment(segment), layout.Lanes) {
			t.blocks = slices.Grow(t.blocks, 1)[:len(t.blocks)+1] // This keeps an old panel's memory.
			b := &t.blocks[len(t.blocks)-1]
			b.clusters = clusters
			b.segment = segment
		}
	}
	machine.For(q.Engine.Threads, len(t.blocks), 1, func(_, at, _ int) {
		b := &t.blocks[at]
		if only != nil {
			machine.Must(b.panel.Load(set.Dim, set.Gather(nil, b.clusters), only))
		} else {
			machine.Must(b.panel.LoadOn(q.Engine.Threads/len(t.blocks), set.Dim, set.Gather(nil, b.clusters)))
		}
	})
	if only == nil {
		t.loadedIn = set.Updates
	}
}

// Method is one searcher's use of some tables.
type Method struct {
	tables    *Tables
	verifiers []query.Verifier // of each worker
}

// New returns a method that searches with the tables.
func New(tables *Tables) *Method { return &Method{tables: tables} }

// Search enters each active row's winner in its cell.
func (m *Method) Search(ctx context.Context, q *query.Query) {
	m.verifiers = machine.Reuse(m.verifiers, q.Engine.Threads)
	m.tables.load(q, m.neededTerms(q))
	q.MeetSegments(ctx, func(worker int, places []int32, segment kernels.Segment) {
		for at := range m.tables.blocks {
			if b := &m.tables.blocks[at]; b.segment == segment {
				m.verifiers[worker].Verify(q, &b.panel, b.clusters, places, false)
			}
		}
	})
}

// neededTerms returns those of the active rows if they are few, and otherwise nil for all.
func (m *Method) neededTerms(q *query.Query) []int32 {
	if m.tables.Shared || !q.FewForPanel(len(q.Active), q.Centroids.Listed()) {
		return nil
	}
	places := make([]int32, len(q.Active))
	for j := range places {
		places[j] = int32(j)
	}
	return m.verifiers[0].TermsOf(q, places)
}
