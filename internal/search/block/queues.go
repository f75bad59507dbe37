package block

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/query"
)

// clearQueues readies a queue for each block of the first filter and, after
// them, for each of the whole one.
func (m *Method) clearQueues(q *query.Query) {
	n := 2 * cost.Blocks(len(q.Centroids.Vectors))
	for id := range m.workers {
		w := &m.workers[id]
		w.queues = machine.Reuse(w.queues, n)
		for b := range w.queues {
			w.queues[b] = w.queues[b][:0]
		}
	}
}

// longFirst lists the blocks that have rows queued, and counts the rows of each block. Those with over twice their
// share come first, so that no worker is left alone with one.
func (m *Method) longFirst(blocks, first int) (order []int32, lengths []int) {
	lengths = make([]int, blocks)
	var total atomic.Int64
	machine.For(len(m.workers), blocks, 1+4096/len(m.workers), func(_, lo, hi int) {
		sum := 0
		for id := range m.workers {
			w := &m.workers[id]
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
	return append(long, short...), lengths
}

// verifyQueues empties the queues of a filter's blocks, which begin at first.
// shared says that a row may be in several.
func (m *Method) verifyQueues(ctx context.Context, q *query.Query, f *filter, first int, shared bool) {
	order, lengths := m.longFirst(f.blocks(), first)
	var together []int32
	if m.sharesPanels(q, f) {
		order = slices.DeleteFunc(order, func(block int32) bool {
			isFull := !q.FewForPanel(lengths[block], len(f.members(int(block))))
			if isFull {
				together = append(together, block)
			}
			return isFull
		})
	}
	machine.Until(ctx, len(m.workers), len(order), 1, func(id, job, _ int) {
		w, block := &m.workers[id], int(order[job])
		w.places = m.takeQueues(w.places, first+block)
		w.verifyBlock(q, f.members(block), shared)
	})
	for wave := range slices.Chunk(together, m.panelsAtOnce(q)) {
		m.verifyTogether(ctx, q, f, wave, first, shared)
	}
}

// takeQueues empties all workers' queues of one block, into some room.
func (m *Method) takeQueues(room []int32, queue int) []int32 {
	room = room[:0]
	for id := range m.workers {
		room = m.workers[id].takeQueue(room, queue, len(m.workers))
	}
	return room
}

// takeQueue empties one of the worker's queues onto the end of places.
func (w *worker) takeQueue(places []int32, queue, threads int) []int32 {
	places = append(places, w.queues[queue]...)
	w.queues[queue] = w.queues[queue][:0]
	// A block gets other centroids later, so in time every queue would grow to the largest size.
	if cap(w.queues[queue]) > 2*len(places)+queuedPairs/4/len(w.queues)/threads {
		w.queues[queue] = nil
	}
	return places
}

// verifyBlock runs the worker's places through a panel of some clusters.
func (w *worker) verifyBlock(q *query.Query, clusters []int32, shared bool) {
	var only []int32
	if q.FewForPanel(len(w.places), len(clusters)) {
		only = w.verifier.TermsOf(q, w.places)
	}
	w.vectors = q.Centroids.Gather(w.vectors, clusters)
	machine.Must(w.panel.Load(q.Centroids.Dim, w.vectors, only))
	w.verifier.Verify(q, &w.panel, clusters, w.places, shared)
}
