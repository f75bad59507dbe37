package machine

import "unsafe"

// Scratch has an array for each worker, which is all zero between uses. The steps of a
// fit take turns with it, so that a worker has one array as wide as the vocabulary, and not an array for each step.
type Scratch struct{ arrays [][]int64 }

// NewScratch returns scratch whose arrays are allocated when they are first needed.
func NewScratch(workers int) *Scratch { return &Scratch{make([][]int64, workers)} }

// Zeros returns a worker's array as n elements. The worker must leave them zero before any other step runs.
func Zeros[T int32 | int64 | float32 | [2]float32](s *Scratch, worker, n int) []T {
	var element T
	words := (n*int(unsafe.Sizeof(element)) + 7) / 8
	if len(s.arrays[worker]) < words {
		s.arrays[worker] = Aligned[int64](words)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(s.arrays[worker]))), n)
}
