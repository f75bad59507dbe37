package sivf_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sivf-go/kmeans/sivf"
)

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
