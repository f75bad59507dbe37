package sivf_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sivf-go/kmeans/sivf"
)

// twoTopics has rows 0, 2 and 4 on columns 0 and 1, and the rest on 2 and 3.
func twoTopics() *sivf.Matrix {
	return &sivf.Matrix{
		Cols:    4,
		Offsets: []int64{0, 2, 4, 6, 8, 10, 12},
		Indices: []int32{0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3},
		Values:  []float32{3, 1, 1, 2, 2, 2, 3, 1, 1, 2, 2, 2},
	}
}

func Example() {
	ctx := context.Background()
	result, err := sivf.Fit(ctx, twoTopics(), sivf.Options{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	fresh := sivf.CSR(4, []int{0, 1}, []int{3}, []float64{5})
	labels, _, err := result.Model.Predict(ctx, fresh, sivf.Engine{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Labels, labels)
	// Output: [0 1 0 1 0 1] [1]
}

// Batch after batch, Update is mini-batch k-means. It can also add a cluster for a new subject.
func ExampleModel_Update() {
	ctx := context.Background()
	result, err := sivf.Fit(ctx, twoTopics(), sivf.Options{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	batch := sivf.CSR(6, []int{0, 1, 3, 5}, []int{3, 4, 5, 4, 5}, []float64{5, 1, 2, 2, 1})
	result, err = result.Model.Update(ctx, batch, sivf.UpdateOptions{Add: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Labels, result.Model.Sizes())
	// Output: [1 2 2] [3 4 2]
}
