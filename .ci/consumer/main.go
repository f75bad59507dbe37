// Command consumer is someone else's program: it clusters the matrix types that
// it already has.
package main

import (
	"context"
	"log"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/sivf-go/kmeans/sivf"
)

func main() {
	offsets, indices, values := []int{0, 1, 2, 4}, []int{0, 1, 0, 1}, []float64{1, 1, 3, 1}
	csr := sparse.NewCSR(3, 2, offsets, indices, values)
	var dense mat.Matrix = csr.ToDense()
	for _, rows := range []sivf.Rows{sivf.CSR(2, offsets, indices, values), csr, csr.ToCSC(), sivf.Dense(dense)} {
		result, err := sivf.Fit(context.Background(), rows, sivf.Options{InitRows: []int{0, 1}})
		if err != nil || !slices.Equal(result.Labels, []int32{0, 1, 0}) {
			log.Fatalf("%T: %v, %v", rows, result, err)
		}
	}
}
