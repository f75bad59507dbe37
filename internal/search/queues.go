package search

import (
	"context"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
)

// clearQueues readies a queue for each block of the front filter and, after
// them, for each of the whole one.
func (s *Searcher) clearQueues() {
	n := 2 * blocksFor(len(s.centroids))
	for _, w := range s.workers {
		w.queues = machine.Reuse(w.queues, n)
		for b := range w.queues {
			w.queues[b] = w.queues[b][:0]
		}
	}
}

// longFirst lists the blocks that have rows queued. Those with over twice their
// share come first, so that no worker is left alone with one.
func (s *Searcher) longFirst(blocks, first int) []int32 {
	lengths := make([]int, blocks)
	var total atomic.Int64
	machine.For(s.Threads, blocks, 1+4096/s.Threads, func(_, lo, hi int) {
		sum := 0
		for _, w := range s.workers {
			for block := lo; block < hi; block++ {
				lengths[block] += len(w.queues[first+block])
				sum += len(w.queues[first+block])
			}
		}
		total.Add(int64(sum))
	})
	var long, short []int32
	for block, length := range lengths {
		if length*blocks > 2*int(total.Load()) {
			long = append(long, int32(block))
		} else if length > 0 {
			short = append(short, int32(block))
		}
	}
	return append(long, short...)
}

// verifyQueues empties the queues of a filter's blocks, which begin at first.
// shared says that a row may be in several.
func (s *Searcher) verifyQueues(ctx context.Context, f *filter, first int, shared bool) {
	// With few blocks, each worker's queue is a job of its own.
	ways := min(s.Threads, 1+s.Threads/max(f.blocks(), 1))
	order := s.longFirst(f.blocks(), first)
	machine.Until(ctx, s.Threads, len(order)*ways, 1, func(id, job, _ int) {
		w, block := s.workers[id], int(order[job/ways])
		lo, hi := machine.Share(s.Threads, job%ways, ways)
		w.places = w.places[:0]
		for _, other := range s.workers[lo:hi] {
			queue := &other.queues[first+block]
			w.places = append(w.places, *queue...)
			if *queue = (*queue)[:0]; cap(*queue) > 2*len(w.places)+queuedPairs/4/len(other.queues)/s.Threads {
				*queue = nil // A block gets other centroids later, so in time every queue would grow to the largest size.
			}
		}
		if len(w.places) == 0 {
			return
		}
		w.vectors = s.vectors(w.vectors, f.members(block))
		var only []int32
		if s.fewForPanel(len(w.places), len(w.vectors)) {
			only = s.termsOf(w, w.places)
		}
		Must(w.panel.Load(s.dim, w.vectors, only))
		s.verify(w, &w.panel, f.members(block), w.places, shared)
	})
}
