package kernels_test

import (
	"fmt"
	"log"

	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// Find the vector that is most like a query, with layout and kernels alone.
func Example() {
	vectors := []layout.Vector{
		{Terms: []int32{0, 1}, Values: []float32{0.6, 0.8}},
		{Terms: []int32{1, 4}, Values: []float32{0.8, 0.6}},
		{Terms: []int32{3}, Values: []float32{1}},
	}
	var file layout.InvertedFile
	if err := file.Build(5, vectors, nil, 1); err != nil {
		log.Fatal(err)
	}
	set, err := kernels.Select("auto")
	if err != nil {
		log.Fatal(err)
	}
	scores := layout.NewScores(file.Slots())
	query := layout.Vector{Terms: []int32{1, 4}, Values: []float32{0.6, 0.8}}
	if err := set.Scan(scores, &file, query, kernels.Whole); err != nil {
		log.Fatal(err)
	}
	best := set.Best(scores[:len(vectors)])
	fmt.Printf("vector %d, similarity %.2f\n", best, scores[best])
	// Output: vector 1, similarity 0.96
}
