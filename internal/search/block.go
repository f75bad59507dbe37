package search

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
)

const (
	// A batch has batchRows for each tile of the filter. Tiles push each other out of the
	// cache, so the more there are, the more rows must share the cost of fetching one.
	batchRows     = 4096
	mostBatchRows = 32768
	// queuedPairs is how many (row, block) pairs may wait to be verified. Each
	// round of verifying loads every panel again, so more is faster.
	queuedPairs = 2 << 20
)

// blockMethod is the block filter. A row first meets the block of its last
// winner, or else a likely one. That gives a score which the bounds of most other
// blocks do not reach, and only the rest are verified.
type blockMethod struct{}

func (blockMethod) search(ctx context.Context, s *Searcher) bool {
	if !s.shared {
		s.room = max(s.entries+len(s.rows.Values), 16<<20) // an eighth of what those take
	}
	var front *filter
	if s.current && !s.plan.refresh {
		front = s.frontFilter(ctx)
	} else {
		front = s.wholeFilter(ctx, true)
	}
	if s.clearQueues(); s.plan.proposes(s) {
		s.findLeaders(s.rows.Signed)
	}
	if s.plan.scoresAlone(s, front) {
		s.scoreWinners(ctx, true)
	}
	s.eachActive(ctx, 4096, func(w *worker, lo, hi int) { s.queueFirstBlocks(w, front, lo, hi) })
	s.verifyQueues(ctx, front, 0, false)
	if ctx.Err() != nil {
		return true
	}
	split, pays := s.plan.judge(s, front)
	if !pays {
		return false
	}
	if split != front.split {
		front.wantedSplit = split
		s.layOut(ctx, front)
	}
	if !s.shared {
		s.files, s.panels, s.leaders, s.panelsOK = invertedFiles{}, nil, nil, false
	}
	filters := [2]*filter{front, front}
	if front != &s.whole {
		filters[1] = s.wholeFilter(ctx, false)
	}
	s.meetSurvivors(ctx, filters)
	return true
}

// queueFirstBlocks queues the rows that have no score yet.
func (s *Searcher) queueFirstBlocks(w *worker, f *filter, lo, hi int) {
	queue := func(j, cluster int32) {
		b := f.blockOf(cluster)
		w.queues[b] = append(w.queues[b], j)
	}
	w.places = w.places[:0]
	for j := int32(lo); j < int32(hi); j++ {
		if c := &s.cells[j]; c.best == 0 {
			w.places = append(w.places, j)
		} else if !c.scored() {
			queue(j, clusterOf(c.best))
		}
	}
	if len(w.places) == 0 {
		return
	}
	if w.tally == nil {
		w.tally = new(kernels.Tally)
	}
	var proposals [chunk]kernels.Shortlist
	for part := range slices.Chunk(w.places, chunk) {
		if s.plan.proposes(s) {
			Must(s.Kernels.Propose(proposals[:], s.leaders, w.tally, Entries(s.rows), s.spans(w.spans[:], part)))
		}
		for at, j := range part {
			queue(j, s.originalOf(max(proposals[at].Vectors[0], 0)))
		}
	}
}

// meetSurvivors bounds the rows and verifies the blocks that survive, in turns
// that keep the queues short. Settled rows use the first filter, and others the second.
func (s *Searcher) meetSurvivors(ctx context.Context, filters [2]*filter) {
	var next atomic.Int64
	n := len(s.active)
	fitting := min(queuedPairs/int(s.plan.survivors+1), 16*queuedPairs/filters[1].blocks()) // as sampled, and at worst
	grain := s.grain(n, max(64, min(mostBatchRows, batchRows*filters[0].tileCount(), fitting)))
	for int(next.Load()) < n && ctx.Err() == nil {
		var queued atomic.Int64
		machine.Each(s.Threads, func(w int) {
			for queued.Load() < queuedPairs && ctx.Err() == nil {
				lo := int(next.Add(int64(grain))) - grain
				if lo >= n {
					return
				}
				queued.Add(int64(s.boundRows(s.workers[w], filters, lo, min(lo+grain, n))))
			}
		})
		s.verifyQueues(ctx, filters[0], 0, true)
		s.verifyQueues(ctx, filters[1], filters[0].blocks(), true)
	}
}

// boundRows queues rows for the blocks that may hold a better centroid, and
// returns the number of pairs.
func (s *Searcher) boundRows(w *worker, filters [2]*filter, lo, hi int) (pairs int) {
	front, whole := w.batch.rows[:0], w.unsettled[:0]
	for j := int32(lo); j < int32(hi); j++ {
		if c := &s.cells[j]; filters[0] == filters[1] || !c.settled() {
			c.bar, whole = 0, append(whole, j)
		} else {
			front = append(front, j)
		}
	}
	w.batch.rows = front
	pairs = s.queueSurvivors(w, filters[0], w.queues, true)
	w.batch.rows, w.unsettled = whole, front
	return pairs + s.queueSurvivors(w, filters[1], w.queues[filters[0].blocks():], filters[0] == filters[1])
}

// queueSurvivors bounds the worker's batch. first says that the rows' first blocks were of this filter.
func (s *Searcher) queueSurvivors(w *worker, f *filter, queues [][]int32, first bool) (pairs int) {
	b := &w.batch
	s.pack(w, b, f, s.plan.slack)
	s.markMet(b, f, first)
	b.least = machine.Reuse(b.least, len(b.rows))
	for j := range b.least {
		b.least[j] = math.MaxUint16
	}
	for t := range f.tileCount() {
		s.bound(b, f, t)
		least, margins := b.least[:len(b.masks)], b.margins[:len(b.masks)]
		for j, mask := range b.masks {
			least[j] = min(least[j], margins[j])
			if mask == 0 {
				continue
			}
			for mask = f.survivors(t, b.unmet(j, t, mask)); mask != 0; mask &= mask - 1 {
				block := f.firstBlock(t, mask)
				queues[block] = append(queues[block], b.rows[j])
				pairs++
			}
		}
	}
	for j, i := range b.rows {
		if margin := b.least[j]; margin <= kernels.MaxBound {
			c := &s.cells[i]
			c.fresh = max(c.fresh, ordered(float32(b.limits[j]-int16(margin))*b.units[j]))
		}
	}
	return pairs
}
