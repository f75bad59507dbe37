package csr

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Sorter sorts rows and keys, reusing its memory.
type Sorter struct{ keys, spare []uint64 }

// Sort orders a row's entries by their indices, which are distinct and not negative.
func (s *Sorter) Sort(indices []int32, values []float32) {
	s.keys = machine.Reuse(s.keys, len(indices))
	for h, index := range indices {
		s.keys[h] = uint64(index)<<32 | uint64(math.Float32bits(values[h]))
	}
	s.sortFromBit(s.keys, 32)
	for h, key := range s.keys {
		indices[h], values[h] = int32(key>>32), math.Float32frombits(uint32(key))
	}
}

// SortKeys sorts numbers, several times as fast as package slices if there are thousands.
func (s *Sorter) SortKeys(keys []uint64) { s.sortFromBit(keys, 0) }

// sortFromBit is a radix sort, a byte at a time: comparisons would mispredict.
func (s *Sorter) sortFromBit(keys []uint64, lowest int) {
	if len(keys) < 64 {
		slices.Sort(keys)
		return
	}
	var varying uint64
	for _, key := range keys {
		varying |= key ^ keys[0]
	}
	s.spare = machine.Reuse(s.spare, len(keys))
	from, to := keys, s.spare
	for shift := lowest; shift < 64; shift += 8 {
		if uint8(varying>>shift) != 0 {
			sortByByte(to, from, shift)
			from, to = to, from
		}
	}
	copy(keys, from)
}

func sortByByte(to, from []uint64, shift int) {
	var next [256]int32
	for _, key := range from {
		next[uint8(key>>shift)]++
	}
	at := int32(0)
	for digit, n := range next {
		next[digit], at = at, at+n
	}
	for _, key := range from {
		to[next[uint8(key>>shift)]] = key
		next[uint8(key>>shift)]++
	}
}
