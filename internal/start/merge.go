package start

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// merger joins clusters, each time the two whose union loses the least objective.
type merger struct {
	dots    [][]float32 // between the clusters' sums
	norms   []float64
	into    []int32 // the cluster that each has joined, or itself
	partner []int32 // of each cluster that is left: the cheapest to join
	loss    []float64
}

// merged returns the labels of a partition whose clusters are joined until k are left.
func (m maker) merged(p *cluster.Partition) []int32 {
	n := len(p.Centroids)
	g := merger{
		dots: m.sumDots(p), norms: slices.Clone(p.Norms),
		into: make([]int32, n), partner: make([]int32, n), loss: make([]float64, n),
	}
	for c := range int32(n) {
		g.into[c] = c
	}
	machine.For(m.Threads, n, 16, func(_, lo, hi int) {
		for c := lo; c < hi; c++ {
			g.findPartner(int32(c))
		}
	})
	for left := n; left > m.k; left-- {
		g.joinCheapest()
	}
	numbers, next := make([]int32, n), int32(0)
	for c, into := range g.into { // A cluster only ever joins a lower one.
		numbers[c] = numbers[into]
		if into == int32(c) {
			numbers[c] = next
			next++
		}
	}
	labels := make([]int32, len(p.Labels))
	for i, label := range p.Labels {
		labels[i] = -1
		if label >= 0 {
			labels[i] = numbers[label]
		}
	}
	return labels
}

// sumDots returns the dot product of every two clusters' sums.
func (m maker) sumDots(p *cluster.Partition) [][]float32 {
	var file layout.InvertedFile
	machine.Must(file.Build(p.Terms.Dim(), p.Centroids, nil, m.Threads))
	dots := make([][]float32, len(p.Centroids))
	sorters := make([]csr.Sorter, m.Threads)
	machine.For(m.Threads, len(dots), 1, func(w, a, _ int) {
		// A centroid's terms are in an order that depends on the ranks, and so would the sum be.
		sorted := layout.Vector{Terms: slices.Clone(p.Centroids[a].Terms), Values: slices.Clone(p.Centroids[a].Values)}
		sorters[w].Sort(sorted.Terms, sorted.Values)
		dots[a] = layout.NewScores(file.Slots())
		machine.Must(m.config.Kernels.Scan(dots[a], &file, sorted, kernels.Whole))
		for b, norm := range p.Norms {
			dots[a][b] = float32(float64(dots[a][b]) * p.Norms[a] * norm)
		}
	})
	return dots
}

func (g *merger) lossOf(a, b int32) float64 {
	return g.norms[a] + g.norms[b] - g.joinedNorm(a, b)
}

func (g *merger) joinedNorm(a, b int32) float64 {
	x, y, dot := g.norms[a], g.norms[b], float64(g.dots[a][b])
	return math.Sqrt(max(0, float64(x*x)+float64(y*y)+dot+dot))
}

func (g *merger) findPartner(a int32) {
	g.loss[a] = math.Inf(1)
	for b, into := range g.into {
		if b := int32(b); into == b && b != a {
			if loss := g.lossOf(a, b); loss < g.loss[a] {
				g.loss[a], g.partner[a] = loss, b
			}
		}
	}
}

// joinCheapest trusts a noted partner only while its loss is still the same.
func (g *merger) joinCheapest() {
	for {
		a := int32(0)
		for c, loss := range g.loss {
			if loss < g.loss[a] {
				a = int32(c)
			}
		}
		b := g.partner[a]
		if g.into[b] != b || g.lossOf(a, b) != g.loss[a] { // The partner has changed since.
			g.findPartner(a)
			continue
		}
		a, b = min(a, b), max(a, b)
		g.norms[a] = g.joinedNorm(a, b)
		g.into[b] = a
		g.loss[b] = math.Inf(1)
		for c := range g.into {
			g.dots[a][c] += g.dots[b][c]
			g.dots[c][a] = g.dots[a][c]
		}
		g.findPartner(a)
		return
	}
}
