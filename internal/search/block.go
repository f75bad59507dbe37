package search

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/par"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// batchRows go through one tile before the next, while it is in cache.
	batchRows = 4096
	// queuedPairs is how many (row, block) pairs may wait to be verified. Each
	// round of verifying loads every panel again, so more is faster.
	queuedPairs = 2 << 20
)

// batch is rows packed for the bound kernel.
type batch struct {
	packed  kernels.Batch
	rows    []int32
	units   []float32 // the similarity that one step of a row's bound stands for, rounded up
	limits  []int16
	masks   []uint64
	margins []uint16
	least   []uint16 // margin over all tiles
	own     []int32  // the block that a row has met, or -1
}

// filterSearch is the block filter. It gives up, and reports false, if a sample
// shows that too many blocks survive for it to be the fastest method.
func (s *Searcher) filterSearch(ctx context.Context) bool {
	var front *filter
	if s.current {
		front = s.frontFilter(ctx)
	} else {
		front = s.wholeFilter(ctx)
	}
	if s.clearQueues(); !s.known {
		s.findLeaders()
	}
	// Rows first meet the block of their last winner, or else a likely one.
	// That gives a score which most other blocks cannot reach.
	s.eachRange(ctx, batchRows, func(w *worker, lo, hi int) {
		if !s.known {
			s.queueLikeliest(w, front, lo, hi)
			return
		}
		for i := lo; i < hi; i++ {
			if c := &s.cells[i]; s.open(c) {
				b := front.blockOf(clusterOf(c.last))
				w.queues[b] = append(w.queues[b], int32(i))
			}
		}
	})
	s.verifyQueues(ctx, front, 0, false)
	if ctx.Err() != nil {
		return true
	}
	if !s.filterPays(front) {
		for i := range s.cells {
			s.cells[i].best = s.cells[i].last
		}
		return false
	}
	filters := [2]*filter{front, front}
	if front != &s.whole {
		filters[1] = s.wholeFilter(ctx)
	}
	var next atomic.Int64
	n, grain := len(s.cells), s.grain(max(64, min(batchRows, 2*queuedPairs/filters[1].blocks())))
	for int(next.Load()) < n && ctx.Err() == nil {
		var queued atomic.Int64
		par.Each(s.Threads, func(w int) {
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
	s.eachRange(ctx, 1<<16, func(_ *worker, lo, hi int) { closeCells(s.cells[lo:hi]) })
	return true
}

func (b *batch) reset(f *filter) {
	b.packed.Reset(f.lines)
	b.rows, b.units, b.limits = b.rows[:0], b.units[:0], b.limits[:0]
}

// pack adds a row to a batch, to find the blocks that may reach floor.
func (s *Searcher) pack(w *worker, b *batch, i int32, floor float32) {
	row := s.row(i)
	// As fine as the weights allow, unless bounds would saturate below floor.
	// Comparing bits avoids a branch that would mispredict.
	const perWeight, perFloor = 1 / (kernels.MaxWeight - 0.5), 1.125 * layout.Unit / kernels.MaxBound
	step := math.Float32frombits(uint32(max(int32(math.Float32bits(s.rows.Peaks[i]*perWeight)), int32(math.Float32bits(floor*perFloor)))))
	scale := 1 / step
	if s.gains != nil {
		// The bonus counts once, in as many parts as keep its weight in range.
		parts := int(scale/(kernels.MaxWeight-0.5)) + 1
		w.terms, w.values = append(w.terms[:0], row.Terms...), append(w.values[:0], row.Values...)
		for range parts {
			w.terms, w.values = append(w.terms, 0), append(w.values, 1/float32(parts))
		}
		row = layout.Vector{Terms: w.terms, Values: w.values}
	}
	must(s.Kernels.Pack(&b.packed, row, scale))
	// Each float32 step of a similarity, and the few here, errs by 2^-24 at most.
	unit := (1 + float32(len(row.Terms)+16)*0x1p-22) * step * (1.0 / layout.Unit)
	limit := int16(-1)
	if steps := floor / unit; steps >= 1 {
		limit = int16(min(int32(steps), kernels.MaxBound) - 1)
	}
	b.rows, b.units, b.limits = append(b.rows, i), append(b.units, unit), append(b.limits, limit)
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// bound runs the batch through one tile.
func (s *Searcher) bound(b *batch, f *filter, tile int) {
	b.masks, b.margins = resized(b.masks, len(b.rows)), resized(b.margins, len(b.rows))
	must(s.Kernels.Bound(b.masks, b.margins, f.tiles[tile], &b.packed, b.limits))
}

// queueLikeliest queues each row for the block of the centroid that gives the
// largest single product with it.
func (s *Searcher) queueLikeliest(w *worker, f *filter, lo, hi int) {
	for i := int32(lo); i < int32(hi); i++ {
		var best key
		row := s.row(i)
		for h, term := range row.Terms {
			top := s.leaders[term]
			best = max(best, key(math.Float32bits(row.Values[h]*math.Float32frombits(uint32(top>>32)))<<1)<<32|top&math.MaxUint32)
		}
		if len(row.Terms) > 0 {
			b := f.blockOf(int32(best))
			w.queues[b] = append(w.queues[b], i)
		}
	}
}

// boundRows queues rows for the blocks that may hold a better centroid, and
// returns the number of pairs.
func (s *Searcher) boundRows(w *worker, filters [2]*filter, lo, hi int) (pairs int) {
	for j, f := range filters {
		w.pending[j].reset(f)
	}
	for i := lo; i < hi; i++ {
		c := &s.cells[i]
		if c.best == 0 {
			continue
		}
		pending := 1
		if filters[0] != filters[1] && c.settled() {
			pending = 0
		}
		c.keepRival(pending == 1)
		s.pack(w, &w.pending[pending], int32(i), scoreOf(c.best))
	}
	pairs = s.queueSurvivors(&w.pending[0], filters[0], w.queues, true)
	return pairs + s.queueSurvivors(&w.pending[1], filters[1], w.queues[filters[0].blocks():], filters[0] == filters[1])
}

// queueSurvivors bounds a batch. met says that the rows whose winner is new
// have been through that winner's block of this filter.
func (s *Searcher) queueSurvivors(b *batch, f *filter, queues [][]int32, met bool) (pairs int) {
	b.least, b.own = resized(b.least, len(b.rows)), resized(b.own, len(b.rows))
	own := b.own
	for j, i := range b.rows {
		b.least[j], own[j] = ^uint16(0), -1
		if c := &s.cells[i]; met && (!s.current || s.moving[clusterOf(c.last)]) {
			own[j] = f.blockOf(clusterOf(c.best))
		}
	}
	for t := range f.tileCount() {
		s.bound(b, f, t)
		least := b.least[:len(b.masks)]
		for j, mask := range b.masks {
			least[j] = min(least[j], b.margins[j])
			if mask == 0 {
				continue
			}
			for mask = f.survivors(t, mask); mask != 0; mask &= mask - 1 {
				if block := t*layout.Blocks + bits.TrailingZeros64(mask)>>f.split; int32(block) != own[j] {
					queues[block] = append(queues[block], b.rows[j])
					pairs++
				}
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
