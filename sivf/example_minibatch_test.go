package sivf_test

import (
	"context"
	"fmt"
	"log"
	"maps"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/sivf"
)

// rowSums keeps a sparse sum of unit rows for each cluster.
type rowSums []map[int32]float32

func (s rowSums) add(cluster int, m *sivf.Matrix, row int) {
	if s[cluster] == nil {
		s[cluster] = map[int32]float32{}
	}
	lo, hi, norm := m.Offsets[row], m.Offsets[row+1], 0.0
	for _, value := range m.Values[lo:hi] {
		norm = math.Hypot(norm, float64(value))
	}
	for h := lo; h < hi; h++ {
		s[cluster][m.Indices[h]] += m.Values[h] / float32(norm)
	}
}

// matrix serves as centroids as it is: an Assigner scales them.
func (s rowSums) matrix(cols int) *sivf.Matrix {
	m := &sivf.Matrix{Cols: cols, Offsets: []int64{0}}
	for _, sum := range s {
		for _, col := range slices.Sorted(maps.Keys(sum)) {
			m.Indices, m.Values = append(m.Indices, col), append(m.Values, sum[col])
		}
		m.Offsets = append(m.Offsets, int64(len(m.Values)))
	}
	return m
}

// Mini-batch k-means: assign a few rows, add them to their centroids, and tell
// the assigner which changed.
func ExampleAssigner_miniBatch() {
	const k, size = 2, 3
	ctx, data, sums := context.Background(), twoTopics(), make(rowSums, k)
	for c := range k {
		sums.add(c, data, c)
	}
	assigner, err := sivf.NewAssigner(sums.matrix(data.Cols), sivf.Engine{})
	if err != nil {
		log.Fatal(err)
	}
	labels, similarities := make([]int32, size), make([]float32, size)
	for first := 0; first+size < len(data.Offsets); first += size {
		batch := *data
		batch.Offsets = data.Offsets[first : first+size+1] // a view; no copy
		if err := assigner.Assign(ctx, &batch, 1, labels, similarities); err != nil {
			log.Fatal(err)
		}
		var changed []int
		for i, label := range labels {
			sums.add(int(label), &batch, i)
			changed = append(changed, int(label))
		}
		if err := assigner.Update(sums.matrix(data.Cols), changed); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v %.2f\n", labels, similarities)
	}
	// Output:
	// [0 1 0] [1.00 1.00 0.89]
	// [1 0 1] [0.71 0.81 0.95]
}
