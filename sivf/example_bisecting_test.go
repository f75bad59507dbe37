package sivf_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/sivf-go/kmeans/sivf"
)

// Bisecting k-means: split the largest cluster in two until there are k.
func ExampleAssigner_bisecting() {
	const k = 3
	data, clusters := twoTopics(), [][]int{{0, 1, 2, 3, 4, 5}}
	for len(clusters) < k {
		slices.SortStableFunc(clusters, func(a, b []int) int { return len(b) - len(a) })
		halves, err := bisect(context.Background(), data, clusters[0])
		if err != nil {
			log.Fatal(err)
		}
		clusters = append(clusters[1:], halves[:]...)
	}
	fmt.Println(clusters)
	// Output: [[1 3 5] [0] [2 4]]
}

// bisect runs 2-means on some rows, starting from the first two.
func bisect(ctx context.Context, data *sivf.Matrix, members []int) (halves [2][]int, err error) {
	rows := make(rowSums, len(members))
	for i, row := range members {
		rows.add(i, data, row)
	}
	subset, n := rows.matrix(data.Cols), len(members)
	assigner, err := sivf.NewAssigner(rows[:2].matrix(data.Cols), sivf.Engine{})
	labels, before, similarities := make([]int32, n), make([]int32, n), make([]float32, n)
	for step := 0; err == nil && step < 100; step++ {
		if err = assigner.Assign(ctx, subset, 1, labels, similarities); err != nil || step > 0 && slices.Equal(labels, before) {
			break
		}
		sums := make(rowSums, 2)
		halves = [2][]int{}
		for i, label := range labels {
			sums.add(int(label), subset, i)
			halves[label] = append(halves[label], members[i])
		}
		copy(before, labels)
		err = assigner.Update(sums.matrix(data.Cols), nil)
	}
	return halves, err
}
