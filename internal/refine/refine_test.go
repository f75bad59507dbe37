package refine

import (
	"math"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/search"
)

func refinerOf(t *testing.T, m *csr.Matrix, k int, labels []int32) *Refiner {
	config, err := search.NewConfig("auto", search.Auto, 2)
	if err != nil {
		t.Fatal(err)
	}
	p := cluster.NewPartition(cluster.NewData(m, cluster.NewWeights(nil, nil), false, 2, nil), k)
	p.MoveTo(labels)
	return New(p, config, &Progress{Tol: 1e-9}, true)
}

func TestARowLeavesTheCentroidThatItIsNearestTo(t *testing.T) {
	m := &csr.Matrix{Cols: 4} // the rows of the package comment
	m.Append([]int32{0}, []float32{1})
	m.Append([]int32{1, 2}, []float32{1, 1})
	m.Append([]int32{2, 3}, []float32{1, 1})
	r := refinerOf(t, m, 2, []int32{0, 0, 1})
	for round := range uint64(5) {
		r.Round(t.Context(), round)
	}
	if want := 1 + math.Sqrt(3); !slices.Equal(r.partition.Labels, []int32{0, 1, 1}) || math.Abs(r.partition.Objective()-want) > 1e-6 {
		t.Errorf("labels %v with the objective %v, want %v", r.partition.Labels, r.partition.Objective(), want)
	}
}

// Only pairs whose cluster has changed are scored again, so the others must still be right.
func TestListedSimilaritiesEqualBruteForceInEveryRound(t *testing.T) {
	const n, k = 800, 120
	labels := make([]int32, n)
	for i := range labels {
		labels[i] = int32(i%(k-5)) - 1 // Some rows have no cluster, and some clusters no row.
	}
	r := refinerOf(t, csr.Synthetic{Terms: 900, Length: 9, Topics: 90, Signed: true}.Matrix(n), k, labels)
	for round, last := uint64(0), false; !last; round++ {
		before, dense := r.partition.Objective(), make([][]float32, k)
		for c, centroid := range r.partition.Centroids {
			dense[c] = make([]float32, r.partition.Terms.Dim())
			for h, term := range centroid.Terms {
				dense[c][term] = centroid.Values[h]
			}
		}
		outcome, _ := r.Round(t.Context(), round)
		for i, list := range r.table.Lists {
			terms, values := r.partition.Rows.Row(i)
			for slot, c := range list.Clusters[:list.N] {
				var want float32
				for h, term := range terms {
					want += float32(values[h] * dense[c][term])
				}
				if list.Scores[slot] != want {
					t.Fatalf("round %d: row %d has %v for cluster %d, want %v", round, i, list.Scores[slot], c, want)
				}
			}
		}
		if last = outcome.Last; r.partition.Objective() < before {
			t.Fatalf("round %d: the objective fell from %v to %v", round, before, r.partition.Objective())
		}
	}
	if r.partition.Empty() > 0 || slices.Contains(r.partition.Labels, -1) {
		t.Errorf("%d clusters are empty, or a row is in none", r.partition.Empty())
	}
}
