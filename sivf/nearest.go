package sivf

import (
	"cmp"
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

const (
	nearestClusters = 5

	// exactNearestWork is the product of the numbers of centroids and of their entries up to
	// which all pairs are compared. That takes about two seconds.
	exactNearestWork = 2e10
	// Beyond it, a centroid's queryTerms strongest terms find a shortlist, which is then compared in full.
	queryTerms, shortlisted = 48, 24
)

// nearest returns each centroid's most alike others with their cosines, best first.
func (m *Model) nearest(ctx context.Context, engine Engine, exactWork float64) ([][]csr.Entry[int32], error) {
	centroids := m.stored().Centroids
	assigner, err := m.sharedAssigner(engine)
	if err != nil {
		return nil, err
	}
	threads, _ := machine.Threads(engine.Threads) // The assigner has passed them.
	k := centroids.Rows()
	queries, n := centroids, min(k, nearestClusters+1) // A centroid finds itself too.
	exact := float64(k)*float64(len(centroids.Values)) <= exactWork
	if !exact {
		queries, n = strongestOf(m.stored(), threads), min(k, shortlisted)
	}
	clusters, similarities := make([]int32, k*n), make([]float32, k*n)
	if err := assigner.Top(ctx, queries, false, n, clusters, similarities); err != nil {
		return nil, err
	}
	if !exact {
		compareInFull(centroids, clusters, similarities, threads)
	}
	all := make([][]csr.Entry[int32], k)
	for c := range all {
		for at := c * n; at < (c+1)*n; at++ {
			if int(clusters[at]) != c && similarities[at] > 0 {
				all[c] = append(all[c], csr.Entry[int32]{Index: clusters[at], Value: float64(similarities[at])})
			}
		}
		slices.SortStableFunc(all[c], func(a, b csr.Entry[int32]) int { return cmp.Compare(b.Value, a.Value) })
		all[c] = all[c][:min(len(all[c]), nearestClusters)]
	}
	return all, nil
}

// strongestOf returns the centroids with only their queryTerms largest values.
func strongestOf(m *store.Model, threads int) *csr.Matrix {
	terms := make([][]csr.Entry[int32], m.Centroids.Rows())
	machine.For(threads, len(terms), 64, func(_, lo, hi int) {
		for c := lo; c < hi; c++ {
			terms[c] = m.Strongest(c, queryTerms)
		}
	})
	short := &csr.Matrix{Cols: m.Centroids.Cols, Offsets: []int64{0}}
	for _, row := range terms {
		for _, term := range row {
			short.Indices, short.Values = append(short.Indices, term.Index), append(short.Values, float32(term.Value))
		}
		short.Offsets = append(short.Offsets, int64(len(short.Values)))
	}
	return short
}

// compareInFull sets the similarity of each centroid to each of the others that are listed for it.
func compareInFull(centroids *csr.Matrix, listed []int32, similarities []float32, threads int) {
	terms := csr.NewTerms(centroids.Cols, csr.CountColumns(centroids, threads))
	renamed := *centroids // Columns may be far more than those in use.
	renamed.Indices = slices.Clone(centroids.Indices)
	terms.Rename(&renamed, threads)
	n, spread := len(listed)/centroids.Rows(), make([][]float32, threads)
	machine.For(threads, centroids.Rows(), 64, func(w, lo, hi int) {
		if spread[w] == nil {
			spread[w] = make([]float32, terms.Dim())
		}
		dense := spread[w]
		for c := lo; c < hi; c++ {
			own, values := renamed.Row(c)
			for h, term := range own {
				dense[term] = values[h]
			}
			for at := c * n; at < (c+1)*n && listed[at] >= 0; at++ {
				var sum float32
				theirs, values := renamed.Row(int(listed[at]))
				for h, term := range theirs {
					sum += float32(dense[term] * values[h])
				}
				similarities[at] = sum
			}
			for _, term := range own {
				dense[term] = 0
			}
		}
	})
}
