// Package layout arranges sparse vectors in the cache-line-aligned tables that
// package kernels reads: the structured [InvertedFile] with its score buffers,
// the [Panel] of 16 vectors, the [Maxima] of 64 such blocks, each term's
// [Leaders], the [Changes] of vectors in an update, and the [Totals] of a few sums of rows.
//
// A line of a table is 64 bytes on every processor, so that the kernels' results
// are the same. On arm64, where Apple's cache lines hold two, arrays start on a multiple
// of 128 bytes, and workers' buffers lie that far apart.
//
// The inverted file is that of the paper on SIVF, arXiv 2103.16141, whose symbols some comments give.
//
// Any number of goroutines may read a table while none changes it.
package layout

import (
	"errors"

	"github.com/sivf-go/kmeans/internal/raw"
)

// Lanes is the number of vectors in a block: a cache line of float32.
const Lanes = raw.Lanes

// Vector is a sparse vector. Its terms are distinct, in any order.
type Vector struct {
	Terms  []int32
	Values []float32
}

var errVector = errors.New("layout: a vector has a term outside the dimension, or not one value for each term")

func padded(n int) int { return (n + Lanes - 1) / Lanes * Lanes }
