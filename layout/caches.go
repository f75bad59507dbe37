package layout

import (
	"cmp"
	"sync"

	"github.com/klauspost/cpuid/v2"
)

// Caches are the sizes of a core's data caches, in bytes.
type Caches struct{ L1, L2 int }

// DetectCaches asks the processor, or on arm64 the system. Where neither tells, as in many
// virtual machines, the sizes are modest ones that most processors have.
func DetectCaches() Caches { return detected() }

var detected = sync.OnceValue(func() Caches {
	told := systemCaches()
	return Caches{
		L1: cmp.Or(told.L1, max(cpuid.CPU.Cache.L1D, 0), 32<<10),
		L2: cmp.Or(told.L2, max(cpuid.CPU.Cache.L2, 0), 512<<10),
	}
})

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
