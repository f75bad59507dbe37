package corpus_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/sivf"
)

// From a CSV file to named clusters.
func Example() {
	ctx := context.Background()
	rows, err := corpus.Read(ctx, corpus.Options{IDColumn: "id"}, "testdata/reviews.csv")
	if err != nil {
		log.Fatal(err)
	}
	result, err := sivf.Fit(ctx, rows, sivf.Options{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	for cluster, size := range result.Model.Sizes() {
		fmt.Println(size, result.Model.TopTerms(cluster, 2))
	}
	fmt.Println(rows.ID(0), "is in cluster", result.Labels[0])
	// Output:
	// 3 [pie apple]
	// 3 [car engine]
	// r1 is in cluster 0
}

// Classify a sentence with a model that the command saved.
func ExampleFromStrings() {
	ctx := context.Background()
	file, err := os.ReadFile("../sivf/testdata/v1.sivf")
	if err != nil {
		log.Fatal(err)
	}
	model, err := sivf.Load(bytes.NewReader(file))
	if err != nil {
		log.Fatal(err)
	}
	rows, err := corpus.FromStrings(ctx, corpus.Options{Model: model}, "My car has a new engine.")
	if err != nil {
		log.Fatal(err)
	}
	labels, _, err := model.Predict(ctx, rows, sivf.Engine{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.TopTerms(int(labels[0]), 2))
	// Output: [engine car]
}
