package search

import (
	"context"

	"github.com/sivf-go/kmeans/internal/mem"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// scanMethod is the paper's: an inverted file of the centroids, moving ones first in each list.
type scanMethod struct{}

func (scanMethod) search(ctx context.Context, s *Searcher) bool {
	if s.plan.listsAreShort(s) {
		return postingsMethod{}.search(ctx, s)
	}
	s.buildFiles()
	s.meetSegments(ctx, s.scanRows)
	return true
}

// invertedTile is the inverted file of as many centroids as keep ρ in L1.
type invertedTile struct {
	file        layout.InvertedFile
	front, back []int32
}

func (x *Index) buildFiles() {
	x.lock.Lock()
	defer x.lock.Unlock()
	if x.filesOK {
		return
	}
	// A few moving centroids get tiles of their own: their lists then lie
	// together in the cache, instead of at the head of long ones.
	k, n := x.listed(), len(x.front)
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
	x.files = mem.Reuse(x.files, len(ends)-1)
	for t := range x.files {
		tile, lo, hi := &x.files[t], ends[t], ends[t+1]
		tile.front, tile.back = x.front[min(lo, n):min(hi, n)], x.back[max(lo-n, 0):max(hi-n, 0)]
		Must(tile.file.Build(x.dim, x.vectors(nil, tile.front), x.vectors(nil, tile.back), x.Threads))
	}
	x.filesOK = true
}

func (s *Searcher) scanRows(w *worker, rows []int32, segment kernels.Segment) {
	for t := range s.files {
		tile := &s.files[t]
		clusters := tile.clusters(segment)
		if len(clusters) == 0 {
			continue
		}
		s.Similarities.Add(int64(len(rows) * len(clusters)))
		for _, i := range rows {
			scores := s.scan(w, tile, s.row(i), segment)
			top := s.Kernels.Best(scores)
			if c, best := &s.cells[i], keyOf(scores[top], clusters[top]); best < c.best || !s.known { // A second best is not needed, or not worth its cost.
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
func (s *Searcher) scan(w *worker, tile *invertedTile, row layout.Vector, segment kernels.Segment) []float32 {
	if len(w.scores) < tile.file.Slots() {
		w.scores = layout.NewScores(tile.file.Slots())
	}
	scores := w.scores
	if segment == kernels.Back {
		scores = scores[tile.file.BackSlot():]
	}
	scores = scores[:len(tile.clusters(segment))]
	clear(scores)
	Must(s.Kernels.Scan(w.scores, &tile.file, row, segment))
	return scores
}
