package search_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// blend returns the unit vector that lies a share of the way from one vector to another.
func blend(dim int, from, to layout.Vector, share float64) (v layout.Vector) {
	dense, squares := make([]float64, dim), 0.0
	for h, term := range from.Terms {
		dense[term] = (1 - share) * float64(from.Values[h])
	}
	for h, term := range to.Terms {
		dense[term] += share * float64(to.Values[h])
	}
	for _, value := range dense {
		squares += value * value
	}
	for term, value := range dense {
		if value != 0 {
			v.Terms, v.Values = append(v.Terms, int32(term)), append(v.Values, float32(value/math.Sqrt(squares)))
		}
	}
	return v
}

// Centroids creep towards goals in steps down to float32's last bit, so that
// leads are worn away by hundreds of drifts. Some start as twins, whose rows tie.
func TestSkippingSurvivesLongRunsOfTinyDrifts(t *testing.T) {
	const dim, k, steps = 120, 70, 200
	for _, signed := range []bool{false, true} {
		var rows csr.Unit
		rows.Scale(csr.Synthetic{Terms: dim, Length: 6, Topics: 12, Signed: signed}.Matrix(150), false, 1)
		row := rows.Vector
		first := make([]layout.Vector, k)
		for cluster := range first {
			first[cluster] = blend(dim, row(cluster%60), row(cluster%60+60), 0.4)
		}
		for run, config := range engines(k) {
			t.Run(fmt.Sprint(signed, run), func(t *testing.T) {
				c, random := &checked{Searcher: search.NewSearcher(config, search.Eager), t: t}, rand.New(rand.NewPCG(uint64(run), 7))
				centroids := slices.Clone(first)
				c.Watch(k, signed)
				c.Reset(&rows, nil)
				var changed []int32
				var differ csr.Differ
				for step := range steps {
					c.Set(dim, centroids, changed)
					c.Search(t.Context())
					changed, centroids = []int32{}, slices.Clone(centroids)
					movingShare := []float64{1, 0.3, 0.03}[step/10%3]
					for cluster, before := range centroids {
						if random.Float64() < movingShare {
							centroids[cluster] = blend(dim, before, row(149-cluster), []float64{1e-7, 1e-5, 3e-3, 2e-2}[random.IntN(2+step/20%3)])
							c.Note(0, int32(cluster), differ.Compare(dim, before, centroids[cluster]))
							changed = append(changed, int32(cluster))
						}
					}
				}
				if c.skipped < steps*rows.Rows()/3 {
					t.Errorf("only %d rows were skipped in %d steps", c.skipped, steps)
				}
			})
		}
	}
}
