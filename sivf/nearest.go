package sivf

import (
	"cmp"
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

const (
	nearestClusters = 5

	// exactNearestWork is the product of the numbers of centroids and of their entries up to
	// which all pairs are compared. That takes about two seconds.
	exactNearestWork = 2e10
	// Beyond it, a centroid's queryTerms strongest terms meet the others' listedTerms strongest.
	// That finds a shortlist, which is then compared in full. With 20,000 clusters of a million paragraphs it has 98% of the true neighbours.
	queryTerms, listedTerms, shortlisted = 48, 192, 24
)

// nearest returns each centroid's most alike others with their cosines, best first.
func (m *Model) nearest(ctx context.Context, engine Engine, exactWork float64) ([][]csr.Entry[int32], error) {
	centroids := m.stored().Centroids
	threads, err := machine.Threads(engine.Threads)
	if err != nil {
		return nil, err
	}
	k := centroids.Rows()
	queries, listed, n := centroids, centroids, min(k, nearestClusters+1) // A centroid finds itself too.
	exact := float64(k)*float64(len(centroids.Values)) <= exactWork
	if !exact {
		listed = centroids.Strongest(listedTerms, threads)
		queries = listed.Strongest(queryTerms, threads)
		n = min(k, shortlisted)
	}
	assigner, err := NewAssigner((*Matrix)(listed), engine)
	if err != nil {
		return nil, err
	}
	clusters, similarities := make([]int32, k*n), make([]float32, k*n)
	if err := assigner.inner.Top(ctx, queries, false, n, clusters, similarities); err != nil {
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

// compareInFull sets the similarity of each centroid to each of the others that are listed for it.
func compareInFull(centroids *csr.Matrix, listed []int32, similarities []float32, threads int) {
	terms := csr.NewTerms(centroids.Cols, csr.CountColumns(centroids, threads))
	renamed := *centroids // There may be far more columns than are in use.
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
