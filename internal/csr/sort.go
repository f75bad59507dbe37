package csr

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Sorter sorts rows and keys, reusing its memory.
type Sorter struct{ keys, spare []uint64 }

// Sort orders a row's entries by their indices, which are not negative.
func (s *Sorter) Sort(indices []int32, values []float32) {
	if len(indices) <= mostToRank && sortByRank(indices, values) {
		return
	}
	s.keys = machine.Reuse(s.keys, len(indices))
	for h, index := range indices {
		s.keys[h] = uint64(index)<<32 | uint64(math.Float32bits(values[h]))
	}
	s.sortFromBit(s.keys, 32)
	for h, key := range s.keys {
		indices[h], values[h] = int32(key>>32), math.Float32frombits(uint32(key))
	}
}

// mostToRank is the longest row that is sorted faster by comparing all its pairs.
const mostToRank = 80

// sortByRank puts each entry at the number of lower indices, which takes no branch that could mispredict.
// If an index repeats, it reports false and changes nothing.
func sortByRank(indices []int32, values []float32) (sorted bool) {
	var oldIndices [mostToRank + 3]int32
	var oldValues [mostToRank]float32
	var ranks [mostToRank + 3]uint32
	n := copy(oldIndices[:], indices)
	copy(oldValues[:], values)
	for h := 0; h < n; h += 4 {
		a, b, c, d := oldIndices[h], oldIndices[h+1], oldIndices[h+2], oldIndices[h+3]
		var belowA, belowB, belowC, belowD uint32
		for _, index := range indices {
			belowA += uint32(index-a) >> 31
			belowB += uint32(index-b) >> 31
			belowC += uint32(index-c) >> 31
			belowD += uint32(index-d) >> 31
		}
		*(*[4]uint32)(ranks[h:]) = [4]uint32{belowA, belowB, belowC, belowD}
	}
	total := 0
	for _, rank := range ranks[:n] {
		total += int(rank)
	}
	if total != n*(n-1)/2 {
		return false
	}
	for h, rank := range ranks[:n] {
		indices[rank] = oldIndices[h]
		values[rank] = oldValues[h]
	}
	return true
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
