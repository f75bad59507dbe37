package csr

import (
	"math"
	"slices"
)

// Sorter sorts rows by index, reusing its memory.
type Sorter struct{ keys, spare []uint64 }

// Sort orders a row's entries by their indices, which are not negative.
func (s *Sorter) Sort(indices []int32, values []float32) {
	keys, all := s.keys[:0], int32(0)
	for h, index := range indices {
		keys = append(keys, uint64(index)<<32|uint64(math.Float32bits(values[h])))
		all |= index
	}
	if len(keys) < 64 {
		slices.Sort(keys)
	} else {
		// A radix sort, a byte at a time: comparisons would mispredict.
		spare := slices.Grow(s.spare[:0], len(keys))[:len(keys)]
		for shift := 32; all > 0; shift, all = shift+8, all>>8 {
			var next [256]int32
			for _, key := range keys {
				next[uint8(key>>shift)]++
			}
			at := int32(0)
			for digit, n := range next {
				next[digit], at = at, at+n
			}
			for _, key := range keys {
				spare[next[uint8(key>>shift)]] = key
				next[uint8(key>>shift)]++
			}
			keys, spare = spare, keys
		}
		s.spare = spare
	}
	for h, key := range keys {
		indices[h], values[h] = int32(key>>32), math.Float32frombits(uint32(key))
	}
	s.keys = keys
}
