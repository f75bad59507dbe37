package count

import (
	"math"
	"math/bits"
)

// Merger adds up the repeats in rows, and leaves their keys in the order in which they first came. It serves one goroutine.
// Its table follows the length of a row, and not the size of the vocabulary.
type Merger struct {
	places     []int32 // by a key's hash: start, plus the key's place in the row
	start, end int32   // Elements of places below start are of earlier rows, and count as free.
}

// Merge merges a row in place, and returns its new length. If the row has grown
// since the last call, merged is the length that it had after that call; for a new row it is 0.
func (m *Merger) Merge(keys []int32, values []float32, merged int) int {
	if 4*len(keys) > len(m.places) || m.end > math.MaxInt32/2 {
		*m = Merger{places: make([]int32, max(4096, 8<<bits.Len(uint(len(keys))))), end: 1}
		merged = 0
	}
	if merged == 0 {
		m.start = m.end
	}
	places, start, end := m.places, m.start, int32(merged)
	shift := bits.LeadingZeros32(uint32(len(places) - 1))
	for h := merged; h < len(keys); h++ {
		// Whether a key has been met cannot be predicted, so it is put at the end, and a free element leads there.
		key, value := keys[h], values[h]
		keys[end], values[end] = key, 0
		for at := int(uint32(key) * 0x9e3779b1 >> shift); ; at = (at + 1) & (len(places) - 1) {
			place := places[at] - start
			place += (end - place) & (place >> 31)
			if keys[place] == key {
				places[at] = start + place
				values[place] += value
				end += 1 + (place-end)>>31
				break
			}
		}
	}
	m.end = start + end
	return int(end)
}
