package relocate

import (
	"cmp"
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// A cluster is tried with its nearest neighbours, by the sketchTerms strongest terms of the centroids.
	neighbours, sketchTerms = 2, 32
	// A merge loses at most a share of the shorter sum, so only the shorter half of the clusters look
	// for partners. Up to fewClusters all do, and never more than keep the pairs below mostPairs.
	fewClusters, mostPairs = 256, 1 << 29
)

// merge is the joining of two clusters, with the objective that it loses.
type merge struct {
	freed, into int32
	loss        float64
}

// findMerges returns merges that are likely to be the cheapest, by rising loss. Every rank finds the same.
func findMerges(ctx context.Context, p *cluster.Partition, config search.Config) []merge {
	clusters := shortestFirst(p)
	if len(clusters) < LeastClusters {
		return nil
	}
	seekers := min(len(clusters), max(fewClusters, min(len(clusters)/2, mostPairs/len(clusters))))
	nearest := findNearest(ctx, p, clusters, seekers, config)

	found := make([][]merge, seekers)
	machine.Until(ctx, p.Threads, seekers, 1+seekers/(64*p.Threads), func(w, lo, hi int) {
		for place := lo; place < hi; place++ {
			partners := partnersOf(place, clusters, nearest[place*(neighbours+1):][:neighbours+1])
			found[place] = costMerges(p, clusters[place], partners, machine.Zeros[float32](p.Scratch, w, p.Terms.Dim()))
		}
	})
	merges := slices.Concat(found...)
	slices.SortStableFunc(merges, func(a, b merge) int { return cmp.Compare(a.loss, b.loss) })
	return merges
}

// shortestFirst returns the clusters that have a sum, by its length.
func shortestFirst(p *cluster.Partition) (clusters []int32) {
	for c, norm := range p.Norms {
		if norm > 0 {
			clusters = append(clusters, int32(c))
		}
	}
	slices.SortStableFunc(clusters, func(a, b int32) int { return cmp.Compare(p.Norms[a], p.Norms[b]) })
	return clusters
}

// partnersOf returns the clusters at the nearest places, and the next longer one: two
// short sums are cheap to merge even if they have nothing in common.
func partnersOf(place int, clusters, nearest []int32) (partners []int32) {
	next := min(place+1, len(clusters)-1)
	for _, other := range slices.Concat(nearest, []int32{int32(next)}) {
		if other >= 0 && int(other) != place && !slices.Contains(partners, clusters[other]) {
			partners = append(partners, clusters[other])
		}
	}
	return partners
}

// findNearest returns, for each of the first seekers of some clusters, the places of
// those that are most like it. One more than neighbours are listed, since it finds itself.
func findNearest(ctx context.Context, p *cluster.Partition, clusters []int32, seekers int, config search.Config) []int32 {
	sketches, sketchers := make([]layout.Vector, len(clusters)), make([]csr.Sketcher, p.Threads)
	machine.Until(ctx, p.Threads, len(clusters), 1+len(clusters)/(64*p.Threads), func(w, lo, hi int) {
		for place := lo; place < hi; place++ {
			centroid := p.Centroids[clusters[place]]
			n := min(sketchTerms, len(centroid.Terms))
			sketches[place] = layout.Vector{Terms: make([]int32, n), Values: make([]float32, n)}
			sketchers[w].Sketch(sketches[place], centroid)
		}
	})
	seeking := &csr.Matrix{Cols: p.Terms.Dim(), Indices: make([]int32, 0, seekers*sketchTerms), Values: make([]float32, 0, seekers*sketchTerms)}
	for _, sketch := range sketches[:seekers] {
		seeking.Append(sketch.Terms, sketch.Values)
	}
	var queries csr.Unit
	queries.Scale(seeking, true, p.Threads)
	nearest, _ := search.Top(ctx, config, &queries, p.Terms.Dim(), sketches, neighbours+1)
	return nearest
}

// costMerges finds what it loses to merge a cluster with each partner. dense is zero before and after.
func costMerges(p *cluster.Partition, c int32, partners []int32, dense []float32) (merges []merge) {
	own := p.Centroids[c]
	for h, term := range own.Terms {
		dense[term] = own.Values[h]
	}
	for _, partner := range partners {
		a, b := p.Norms[c], p.Norms[partner]
		dot := float64(a * b * cosine(dense, p.Centroids[partner]))
		joined := root(float64(a*a) + float64(b*b) + dot + dot)
		m := merge{freed: c, into: partner, loss: a + b - joined}
		if a > b { // Fewer rows move the other way.
			m.freed, m.into = partner, c
		}
		merges = append(merges, m)
	}
	for _, term := range own.Terms {
		dense[term] = 0
	}
	return merges
}

// cosine adds up in integers, because the order of a centroid's terms depends on the ranks.
func cosine(dense []float32, v layout.Vector) float64 {
	const one = 1 << 40
	var sum int64
	values := v.Values[:len(v.Terms)]
	for h, term := range v.Terms {
		sum += int64(float32(dense[term]*values[h]) * one)
	}
	return float64(sum) / one
}
