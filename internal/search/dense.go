package search

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// denseMethod runs every row through every block of centroids, with the sums in registers.
type denseMethod struct{}

func (denseMethod) search(ctx context.Context, s *Searcher) bool {
	s.buildPanels(s.activeTermsIfFew())
	s.meetSegments(ctx, func(w *worker, rows []int32, segment kernels.Segment) {
		for b := range s.panels {
			if p := &s.panels[b]; p.segment == segment {
				s.verify(w, &p.panel, p.clusters, rows, false)
			}
		}
	})
	return true
}

// blockPanel is a block of centroids that are all moving or all invariant.
type blockPanel struct {
	panel    layout.Panel
	clusters []int32
	segment  kernels.Segment
}

// buildPanels loads the panels. If only is not nil, they need no other terms.
func (x *Index) buildPanels(only []int32) {
	x.lock.Lock()
	defer x.lock.Unlock()
	if x.panelsOK {
		return
	}
	x.panels = x.panels[:0]
	add := func(clusters []int32, segment kernels.Segment) {
		for block := range slices.Chunk(clusters, layout.Lanes) {
			x.panels = slices.Grow(x.panels, 1)[:len(x.panels)+1] // keeps an old panel's memory
			p := &x.panels[len(x.panels)-1]
			p.clusters, p.segment = block, segment
		}
	}
	add(x.front, kernels.Front)
	add(x.back, kernels.Back)
	machine.For(x.Threads, len(x.panels), 1, func(_, b, _ int) {
		Must(x.panels[b].panel.Load(x.dim, x.vectors(nil, x.panels[b].clusters), only))
	})
	x.panelsOK = only == nil
}

// fewForPanel reports whether a panel of some centroids is loaded faster with the terms of n rows alone.
func (s *Searcher) fewForPanel(n, centroids int) bool {
	return 4*n*s.rowLength() < min(centroids, layout.Lanes)*s.entries/s.listed()
}

// activeTermsIfFew returns the terms that the panels need, or nil for all. Those
// of a shared index serve other searchers' rows too.
func (s *Searcher) activeTermsIfFew() []int32 {
	if s.shared || !s.fewForPanel(len(s.active), s.listed()) {
		return nil
	}
	places := make([]int32, len(s.active))
	for j := range places {
		places[j] = int32(j)
	}
	return s.termsOf(s.workers[0], places)
}

// termsOf returns the terms of some active rows, with repeats, and never nil.
func (s *Searcher) termsOf(w *worker, rows []int32) []int32 {
	w.terms = slices.Grow(w.terms[:0], 1)
	for _, i := range rows {
		w.terms = append(w.terms, s.row(i).Terms...)
	}
	return w.terms
}
