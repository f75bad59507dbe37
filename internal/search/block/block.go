// Package block is the method that rules out whole blocks of centroids by their maxima.
//
// Put like centroids in blocks, say {A, B} and {C, D}, and keep each term's largest value in each
// block. A row first meets the block of its last winner, or else a likely one, and scores 0.77 with A.
// Against the maxima of {C, D} it scores only 0.27, so neither of those can win. Only the
// blocks that survive such a bound are verified.
//
// A search has three steps, so that a planner can give up after the second: Begin finds the
// first scores, Estimate bounds a sample, and Finish bounds and verifies the rest.
package block

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// A batch has batchRows for each tile of the filter. Tiles push each other out of the
	// cache, so the more there are, the more rows must share the cost of fetching one.
	batchRows     = 4096
	mostBatchRows = 32768
	// queuedPairs is how many (row, block) pairs may wait to be verified. Each
	// round of verifying loads every panel again, so more is faster. Each worker beyond two adds pairsPerWorker, up to mostPairWorkers.
	queuedPairs, pairsPerWorker, mostPairWorkers = 2 << 20, 1 << 17, 24
)

// Method is one searcher's use of some tables.
type Method struct {
	tables  *Tables
	workers []worker

	first     *filter // has the rows' first blocks, in the search that is under way
	survivors float64 // blocks a row, in the last sample
}

// worker is one goroutine's scratch memory.
type worker struct {
	verifier  query.Verifier
	panel     layout.Panel
	vectors   []layout.Vector
	places    []int32
	spans     [query.Chunk]kernels.Span
	tally     kernels.Tally
	queues    [][]int32 // rows to verify, for each block
	batch     batch
	unsettled []int32 // rows for the batch after it
	_         machine.Padding
}

// New returns a method that searches with the tables.
func New(tables *Tables) *Method { return &Method{tables: tables} }

// Begin gives each active row a first score. If ctx ends it reports false, and the search must not go on.
func (m *Method) Begin(ctx context.Context, q *query.Query) bool {
	if q.MeetsAll() {
		m.first = m.tables.wholeFilter(ctx, q, true)
	} else {
		m.first = m.tables.frontFilter(ctx, q)
	}
	if m.first == nil {
		return false
	}
	m.workers = machine.Reuse(m.workers, q.Engine.Threads)
	m.clearQueues(q)
	// For dense rows, proposing a first block is slow, and seldom finds the best.
	var leaders *layout.Leaders
	if q.Knowledge == query.Nothing && 4*q.RowLength() < q.Centroids.Dim {
		leaders = m.tables.findLeaders(q)
	}
	if m.scoresAlone(q) {
		q.ScoreHints(ctx, true)
	}
	q.EachActive(ctx, 4096, func(w, lo, hi int) { m.workers[w].queueFirstBlocks(q, m.first, leaders, lo, hi) })
	m.verifyQueues(ctx, q, m.first, 0, false)
	return ctx.Err() == nil
}

// scoresAlone reports whether the active rows should get their first scores from
// their winners alone. That spares a loading of all panels, but the winner's block
// is then still to be verified, unless the filter can tell its centroids apart.
func (m *Method) scoresAlone(q *query.Query) bool {
	if q.Knowledge != query.Winners {
		return false
	}
	set := q.Centroids
	spared := cost.Entry * float64(set.Entries) * float64(len(set.Front)) / float64(set.Listed())
	movingRows := float64(len(q.Active)) * float64(len(set.Front)) / float64(set.Listed())
	return m.first.split == maxSplit || movingRows*(float64(q.RowLength())+cost.Pair)/2 < spared
}

// queueFirstBlocks queues the rows that have no score yet. leaders, if not nil, finds blocks for those without a hint.
func (w *worker) queueFirstBlocks(q *query.Query, f *filter, leaders *layout.Leaders, lo, hi int) {
	queue := func(j, cluster int32) {
		b := f.blockOf(cluster)
		w.queues[b] = append(w.queues[b], j)
	}
	w.places = w.places[:0]
	for j := int32(lo); j < int32(hi); j++ {
		if best := q.Cells[j].Best; best == 0 {
			w.places = append(w.places, j)
		} else if !best.Scored() {
			queue(j, best.Cluster())
		}
	}
	if len(w.places) == 0 {
		return
	}
	var proposals [query.Chunk]kernels.Shortlist
	for part := range slices.Chunk(w.places, query.Chunk) {
		if leaders != nil {
			machine.Must(q.Engine.Kernels.Propose(proposals[:], leaders, &w.tally, q.Rows.Entries(), q.Spans(w.spans[:], part)))
		}
		for at, j := range part {
			queue(j, q.Centroids.Original(max(proposals[at].Vectors[0], 0)))
		}
	}
}

// Finish enters each active row's winner in its cell.
func (m *Method) Finish(ctx context.Context, q *query.Query, estimate Estimate) {
	t := m.tables
	if estimate.split != m.first.split {
		m.first.wantedSplit = estimate.split
		m.first.layOut(ctx, q, t.mostSplit(q, m.first))
	}
	if !t.Shared {
		t.leaders = nil // From now on the rows have winners.
	}
	whole := m.first
	if whole != &t.whole {
		whole = t.wholeFilter(ctx, q, false)
	}
	if whole != nil {
		m.meetSurvivors(ctx, q, whole)
	}
}

// meetSurvivors bounds the rows and verifies the blocks that survive, in turns that
// keep the queues short. Settled rows use the first filter, and others the whole one.
func (m *Method) meetSurvivors(ctx context.Context, q *query.Query, whole *filter) {
	var next atomic.Int64
	n, threads := len(q.Active), q.Engine.Threads
	mostPairs := queuedPairs + pairsPerWorker*min(max(threads-2, 0), mostPairWorkers)
	fitting := min(mostPairs/int(m.survivors+1), 16*mostPairs/whole.blocks()) // as sampled, and at worst
	if threads > 2 {                                                          // Each worker is to get several batches in a turn.
		fitting = min(fitting, mostPairs/int(m.survivors+1)/(3*threads))
	}
	grain := q.Grain(n, max(64, min(mostBatchRows, batchRows*m.first.tileCount(), fitting)))
	for int(next.Load()) < n && ctx.Err() == nil {
		var queued atomic.Int64
		machine.While(min(threads, n/grain+1), func(w int) bool {
			lo := int(next.Add(int64(grain))) - grain
			if lo >= n {
				return false
			}
			pairs := m.workers[w].boundRows(q, m.first, whole, lo, min(lo+grain, n))
			return queued.Add(int64(pairs)) < int64(mostPairs) && ctx.Err() == nil
		})
		m.verifyQueues(ctx, q, m.first, 0, true)
		m.verifyQueues(ctx, q, whole, m.first.blocks(), true)
	}
}

// boundRows queues rows for the blocks that may hold a better centroid, and
// returns the number of pairs.
func (w *worker) boundRows(q *query.Query, first, whole *filter, lo, hi int) (pairs int) {
	settled, unsettled := w.batch.rows[:0], w.unsettled[:0]
	for j := int32(lo); j < int32(hi); j++ {
		if cell := &q.Cells[j]; first == whole || !cell.Settled() {
			cell.DropBar()
			unsettled = append(unsettled, j)
		} else {
			settled = append(settled, j)
		}
	}
	w.batch.rows = settled
	pairs = w.queueSurvivors(q, first, w.queues, true)
	w.batch.rows, w.unsettled = unsettled, settled
	return pairs + w.queueSurvivors(q, whole, w.queues[first.blocks():], first == whole)
}

// queueSurvivors bounds the worker's batch. isFirst says that the rows' first blocks were of this filter.
func (w *worker) queueSurvivors(q *query.Query, f *filter, queues [][]int32, isFirst bool) (pairs int) {
	b := &w.batch
	b.pack(q, f)
	b.markMet(q, f, isFirst)
	b.least = machine.Reuse(b.least, len(b.rows))
	for j := range b.least {
		b.least[j] = math.MaxUint16
	}
	for t := range f.tileCount() {
		b.bound(q, f, t)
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
	for j, place := range b.rows {
		if margin := b.least[j]; margin <= kernels.MaxBound {
			q.Cells[place].EnterBound(query.Order(float32(b.limits[j]-int16(margin)) * b.units[j]))
		}
	}
	return pairs
}
