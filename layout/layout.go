// Package layout arranges sparse vectors in the cache-line-aligned tables that
// package kernels reads: the structured [InvertedFile] with its score buffers,
// the [Panel] of 16 vectors, the [Maxima] of 64 such blocks, each term's
// [Leaders], and the [Changes] of vectors in an update.
//
// Any number of goroutines may read a table while none changes it.
package layout

import (
	"errors"

	"github.com/klauspost/cpuid/v2"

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

// Caches are the sizes of a core's data caches, in bytes.
type Caches struct{ L1, L2 int }

// DetectCaches asks the processor. Where it does not tell, as in many virtual
// machines, the sizes are modest ones that most processors have.
func DetectCaches() Caches {
	c := Caches{cpuid.CPU.Cache.L1D, cpuid.CPU.Cache.L2}
	if c.L1 <= 0 {
		c.L1 = 32 << 10
	}
	if c.L2 <= 0 {
		c.L2 = 512 << 10
	}
	return c
}

// TileSlots is the most vectors to put in one InvertedFile, so that its scores
// stay in L1 beside the lists that stream through.
func (c Caches) TileSlots() int { return max(Lanes, c.L1/2/4/Lanes*Lanes) }

// MaximaLines is the number of lines for a Maxima over dim terms. Frequent
// terms take the first half, which is about the size of L2.
func (c Caches) MaximaLines(dim int) int {
	lines := 2
	for lines < dim && lines < maxLines && lines*64 <= max(c.L2, 512<<10) {
		lines *= 2
	}
	return lines
}

func padded(n int) int { return (n + Lanes - 1) / Lanes * Lanes }
