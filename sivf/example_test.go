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
