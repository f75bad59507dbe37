package search

import (
	"context"

	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// scanMethod is SIVF: an inverted file of the centroids, moving ones first in each list.
type scanMethod struct{}

func (scanMethod) search(ctx context.Context, s *Searcher) bool {
	if s.plan.listsAreShort(s) {
		return postingsMethod{}.search(ctx, s)
	}
	s.buildFiles()
	s.meetSegments(ctx, s.scanRows)
	return true
}

func (s *Searcher) scanRows(w *worker, rows []int32, segment kernels.Segment) {
	for t := range s.files.tiles {
		tile := &s.files.tiles[t]
		clusters := tile.clusters(segment)
		if len(clusters) == 0 {
			continue
		}
		s.Similarities.Add(int64(len(rows) * len(clusters)))
		for _, i := range rows {
			scores := s.scan(w, tile, s.row(i), segment)
			top := s.Kernels.Best(scores)
			c, best := &s.cells[i], keyOf(scores[top], clusters[top])
			if best < c.best || !s.known { // A second best is not needed, or not worth its cost.
				c.enter(best, uint32(best>>32))
			} else {
				scores[top] = belowAll
				c.enter(best, ordered(scores[s.Kernels.Best(scores)]))
			}
		}
	}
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
	for _, slot := range tile.outdated {
		w.scores[slot] = belowAll
	}
	return scores
}
