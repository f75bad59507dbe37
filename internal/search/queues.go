package search

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/par"
)

// clearQueues readies a queue for each block of the front filter and, after
// them, for each of the whole one.
func (s *Searcher) clearQueues() {
	n := 2 * blocksFor(len(s.centroids))
	for _, w := range s.workers {
		w.queues = slices.Grow(w.queues[:0], n)[:n]
		for b := range w.queues {
			w.queues[b] = w.queues[b][:0]
		}
	}
}

// longestFirst lists the blocks that have rows queued, each below the complement
// of their number, so that no worker is left alone with a long one.
func (s *Searcher) longestFirst(blocks, first int) []uint64 {
	s.order = s.order[:0]
	for block := range blocks {
		rows := 0
		for _, w := range s.workers {
			rows += len(w.queues[first+block])
		}
		if rows > 0 {
			s.order = append(s.order, ^uint64(rows)<<32|uint64(block))
		}
	}
	slices.Sort(s.order)
	return s.order
}

// verifyQueues empties the queues of a filter's blocks, which begin at first.
// shared says that a row may be in several.
func (s *Searcher) verifyQueues(ctx context.Context, f *filter, first int, shared bool) {
	// With few blocks, each worker's queue is a job of its own.
	ways := min(s.Threads, 1+s.Threads/max(f.blocks(), 1))
	meanTerms := len(s.rows.Values)/max(len(s.cells), 1) + 1
	order := s.longestFirst(f.blocks(), first)
	par.Until(ctx, s.Threads, len(order)*ways, 1, func(id, job, _ int) {
		w, block := s.workers[id], int(uint32(order[job/ways]))
		lo, hi := par.Share(s.Threads, job%ways, ways)
		w.rows = w.rows[:0]
		for _, other := range s.workers[lo:hi] {
			queue := &other.queues[first+block]
			w.rows = append(w.rows, *queue...)
			if *queue = (*queue)[:0]; cap(*queue) > 2*len(w.rows)+queuedPairs/4/len(other.queues)/s.Threads {
				*queue = nil // Blocks change their meaning, and would all grow to the largest size.
			}
		}
		if len(w.rows) == 0 {
			return
		}
		w.vectors = s.vectors(w.vectors, f.members(block))
		var only []int32
		if 4*len(w.rows)*meanTerms < len(w.vectors)*s.entries/len(s.centroids) {
			w.terms = w.terms[:0]
			for _, i := range w.rows {
				w.terms = append(w.terms, s.row(i).Terms...)
			}
			only = w.terms
		}
		must(w.panel.Load(s.dim, w.vectors, only))
		s.verify(w, &w.panel, f.members(block), w.rows, shared)
	})
}
