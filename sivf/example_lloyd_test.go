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

// Lloyd's k-means: assign the rows, add up each cluster's, and repeat until no row moves.
func ExampleStepper() {
	const k = 2
	data, sums := twoTopics(), make(rowSums, k)
	for c := range k {
		sums.add(c, data, c)
	}
	stepper, err := sivf.NewStepper(data, sivf.Engine{})
	if err != nil {
		log.Fatal(err)
	}
	for {
		labels, moved, err := stepper.Step(context.Background(), sums.matrix(data.Cols))
		if err != nil {
			log.Fatal(err)
		}
		if moved == 0 {
			fmt.Printf("%v %.2f\n", labels, stepper.Similarities())
			break
		}
		// A cluster that keeps its rows gets the same sum again, which the stepper notices.
		clear(sums)
		for row, label := range labels {
			sums.add(int(label), data, row)
		}
	}
	// Output: [0 1 0 1 0 1] [0.91 0.93 1.00 0.91 0.93 1.00]
}
