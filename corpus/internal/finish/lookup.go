package finish

import (
	"encoding/binary"
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
)

// memo remembers a number for each key, which is worked out when it is first asked for. It is safe for concurrent use.
type memo struct {
	numbers []atomic.Int32 // less unknownNumber
	find    func(key int32) int32
}

const unknownNumber = math.MinInt32

// reach makes room for the keys below end. It must not be called while others use the memo.
func (m *memo) reach(end int) {
	if end > len(m.numbers) {
		m.numbers = machine.Grow(m.numbers, end-len(m.numbers))[:end]
	}
}

func (m *memo) of(key int32) int32 {
	if number := m.numbers[key].Load(); number != 0 {
		return number + unknownNumber
	}
	return m.learn(key)
}

func (m *memo) learn(key int32) int32 {
	number := m.find(key)
	m.numbers[key].Store(number - unknownNumber)
	return number
}

// wordIndex finds words among sorted words. It first goes by their starts, which take fewer cache lines.
type wordIndex struct {
	words  []string
	starts []uint64 // of every wordsInGroup'th word
}

const wordsInGroup = 8

func newWordIndex(words []string) wordIndex {
	index := wordIndex{words: words}
	for at := 0; at < len(words); at += wordsInGroup {
		index.starts = append(index.starts, startOf(words[at]))
	}
	return index
}

// startOf returns a word's first bytes, as a number that sorts as they do.
func startOf(word string) uint64 {
	var start [8]byte
	copy(start[:], word)
	return binary.BigEndian.Uint64(start[:])
}

func (x wordIndex) find(word string) (at int, found bool) {
	start := startOf(word)
	first, isShared := slices.BinarySearch(x.starts, start)
	end := first
	if isShared {
		end += sort.Search(len(x.starts)-first, func(n int) bool { return x.starts[first+n] > start })
	}
	lo := max(first-1, 0) * wordsInGroup
	at, found = slices.BinarySearch(x.words[lo:min(end*wordsInGroup, len(x.words))], word)
	return lo + at, found
}
