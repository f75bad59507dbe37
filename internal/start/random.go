package start

import (
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// randomRows makes distinct random rows the centroids. Collective.
func (m maker) randomRows() Start { return m.seedWith(m.Fetch(m.draw(m.k, m.stream(seeding), nil))) }

// seedWith fills up with copies of the first seed, which lose every tie to it.
func (m maker) seedWith(seeds []layout.Vector) Start {
	for len(seeds) < m.k {
		seeds = append(seeds, layout.Vector{Terms: slices.Clone(seeds[0].Terms), Values: slices.Clone(seeds[0].Values)})
	}
	return Start{Centroids: seeds}
}

// partition deals the rows out at random, after giving each cluster a distinct
// row so that none starts empty. Collective.
func (m maker) partition() []int32 {
	labels, stream := make([]int32, m.Rows.Rows()), m.stream(dealing)
	for i := range labels {
		labels[i] = -1
		if m.Rows.Peaks[i] > 0 {
			labels[i] = int32(m.Random(stream, i) % uint64(m.k))
		}
	}
	for c, row := range m.draw(m.k, m.stream(seeding), nil) {
		if i, here := m.Local(row); here {
			labels[i] = int32(c)
		}
	}
	return labels
}

// plusPlus is k-means++ on cosine. A pass over the rows for every centre would
// not do at large k, so each pass draws a quarter as many as there are already. Collective.
func (m maker) plusPlus(ctx context.Context) []layout.Vector {
	nearest := slices.Repeat([]float32{-1}, m.Rows.Rows())
	searcher := search.NewSearcher(m.config, search.Thrifty)
	var seeds []layout.Vector
	for {
		batch := m.Fetch(m.draw(min(len(seeds)/4+1, m.k-len(seeds)), m.stream(drawing-len(seeds)), nearest))
		seeds = append(seeds, batch...)
		cancelled := ranks.Any(m.Group, ctx.Err() != nil)
		if len(batch) == 0 || len(seeds) == m.k || cancelled {
			return seeds
		}
		searcher.Set(m.Terms.Dim(), batch, nil)
		searcher.Reset(&m.Rows, nil)
		searcher.Search(ctx)
		for i := range nearest {
			_, similarity := searcher.Best(i)
			nearest[i] = max(nearest[i], similarity)
		}
	}
}

// draw samples up to n distinct rows with odds of their weight, times their
// distance from the nearest centre if that is given. Each row gets an
// exponential waiting time, and the first to arrive win. Collective.
func (m maker) draw(n int, stream uint64, nearest []float32) []int64 {
	return m.Lowest(n, func(i int, bar float64) float64 {
		odds := m.Weight(i)
		if nearest != nil {
			if m.IsCentroid(i, nearest[i]) {
				return math.Inf(1)
			}
			odds *= 1 - float64(nearest[i])
		}
		u := machine.Uniform(m.Random(stream, i))
		if (1-u)/odds > 2*bar { // -log u is at least 1-u, and dearer
			return math.Inf(1)
		}
		return -machine.Log(u) / odds
	})
}
