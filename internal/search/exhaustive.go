package search

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/par"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// invertedTile is the inverted file of as many centroids as keep ρ in L1.
type invertedTile struct {
	file        layout.InvertedFile
	front, back []int32
	bonus       float32
}

// blockPanel is a block of centroids that are all moving or all invariant.
type blockPanel struct {
	panel    layout.Panel
	clusters []int32
	segment  kernels.Segment
}

func (x *Index) buildFiles() {
	x.lock.Lock()
	defer x.lock.Unlock()
	if x.filesOK {
		return
	}
	// A few moving centroids get tiles of their own: their lists then lie
	// together in the cache, instead of at the head of long ones.
	k, n := len(x.centroids), len(x.front)
	ends, parts := []int{0}, []int{k}
	if n > 0 && 2*n < k {
		parts = []int{n, k - n}
	}
	for _, part := range parts {
		// A tile has a head for every term, so the entries limit their number.
		start, tiles := ends[len(ends)-1], min((part-1)/x.Caches.TileSlots(), x.entries/x.dim)+1
		for t := range tiles {
			ends = append(ends, start+part*(t+1)/tiles)
		}
	}
	x.files = resized(x.files, len(ends)-1)
	for t := range x.files {
		tile, lo, hi := &x.files[t], ends[t], ends[t+1]
		tile.front, tile.back = x.front[min(lo, n):min(hi, n)], x.back[max(lo-n, 0):max(hi-n, 0)]
		tile.bonus = max(x.bonus(tile.front), x.bonus(tile.back))
		must(tile.file.Build(x.dim, x.vectors(nil, tile.front), x.vectors(nil, tile.back), x.Threads))
	}
	x.filesOK = true
}

func (x *Index) buildPanels() {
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
	par.For(x.Threads, len(x.panels), 1, func(_, b, _ int) {
		must(x.panels[b].panel.Load(x.dim, x.vectors(nil, x.panels[b].clusters), nil))
	})
	x.panelsOK = true
}

// exhaustiveSearch has every row meet the moving centroids, and then the
// invariant ones unless ICP rules them out.
func (s *Searcher) exhaustiveSearch(ctx context.Context) {
	meet := s.scanRows
	if s.Used == Dense {
		meet = s.denseRows
		s.buildPanels()
	} else {
		s.buildFiles()
	}
	s.eachRange(ctx, 4096, func(w *worker, lo, hi int) {
		w.rows = w.rows[:0]
		for i := lo; i < hi; i++ {
			if s.rows.Peaks[i] > 0 {
				s.open(&s.cells[i])
				w.rows = append(w.rows, int32(i))
			}
		}
		meet(w, kernels.Front)
		unsettled := w.rows[:0]
		for _, i := range w.rows {
			c := &s.cells[i]
			meetsAll := !s.current || len(s.back) == 0 || !c.settled() || s.PlainICP && s.moving[clusterOf(c.last)]
			if c.keepRival(meetsAll); meetsAll {
				unsettled = append(unsettled, i)
			}
		}
		w.rows = unsettled
		meet(w, kernels.Back)
		closeCells(s.cells[lo:hi])
	})
}

func (s *Searcher) denseRows(w *worker, segment kernels.Segment) {
	for b := range s.panels {
		if p := &s.panels[b]; p.segment == segment {
			s.verify(w, &p.panel, p.clusters, w.rows, false)
		}
	}
}

func (s *Searcher) scanRows(w *worker, segment kernels.Segment) {
	for t := range s.files {
		tile := &s.files[t]
		clusters := tile.clusters(segment)
		if len(clusters) == 0 {
			continue
		}
		s.Similarities.Add(int64(len(w.rows) * len(clusters)))
		for _, i := range w.rows {
			scores := s.scan(w, tile, i, segment)
			top := s.Kernels.Best(scores)
			if c, best := &s.cells[i], keyOf(scores[top], clusters[top]); s.gains != nil {
				c.enter(s.bestGain(int(i), clusters, scores, top, tile.bonus))
			} else if best < c.best || !s.known { // A second best is not needed, or not worth its cost.
				c.enter(best, uint32(best>>32))
			} else {
				scores[top] = -2
				c.enter(best, ordered(scores[s.Kernels.Best(scores)]))
			}
		}
	}
}

func (t *invertedTile) clusters(segment kernels.Segment) []int32 {
	if segment == kernels.Front {
		return t.front
	}
	return t.back
}

// scan returns a row's similarities to the tile's front or back centroids.
func (s *Searcher) scan(w *worker, tile *invertedTile, row int32, segment kernels.Segment) []float32 {
	if len(w.scores) < tile.file.Slots() {
		w.scores = layout.NewScores(tile.file.Slots())
	}
	scores := w.scores
	if segment == kernels.Back {
		scores = scores[tile.file.BackSlot():]
	}
	scores = scores[:len(tile.clusters(segment))]
	clear(scores)
	must(s.Kernels.Scan(w.scores, &tile.file, s.row(row), segment))
	return scores
}
