package words

import (
	"encoding/binary"
	"math/bits"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
)

// Key is a word of up to KeyBytes, padded with zeros, which no word has.
type Key struct{ Low, High uint64 }

const (
	// KeyBytes is the longest word that fits a Key.
	KeyBytes = 16
	// pieceBytes is about how much of a long text is marked at once.
	pieceBytes = 1 << 14
)

var fastest, _ = kernels.Select("auto")

// keyMasks has, for each length, the bits of a key that a word of that length fills.
var keyMasks = func() (masks [KeyBytes + 1]Key) {
	for length := range masks {
		masks[length] = Key{Low: 1<<(8*length) - 1, High: 1<<(8*max(length-8, 0)) - 1}
	}
	return masks
}()

// Piece cuts the first piece off a text, where that splits no word.
func Piece(text []byte) (piece, rest []byte) {
	end := min(pieceBytes, len(text))
	for end < len(text) && (text[end] >= 0x80 || asciiWord[text[end]] != 0) {
		end++
	}
	return text[:end], text[end:]
}

// AppendKeys is Split for a piece of text, several times as fast. It appends the words as keys,
// and asks keyOf for those that are long or not all ASCII.
func (s *Splitter) AppendKeys(keys []Key, piece []byte, keyOf func(word []byte) Key) []Key {
	piece = s.Spelling.beforeFolding(piece)
	lines := (len(piece) + 63) / 64
	s.folded = machine.Reuse(s.folded, 64*lines+KeyBytes)
	s.marks = machine.Reuse(s.marks, lines)
	machine.Must(fastest.Fold(s.folded, s.marks, piece))
	folded, edges := s.folded, s.findEdges(len(piece))
	foreign := s.nextForeign(0)
	for ; len(edges) >= 2; edges = edges[2:] {
		start, end := int(edges[0]), int(edges[1])
		if end > foreign || end-start > KeyBytes {
			s.Split(piece[start:end], func(word []byte) { keys = append(keys, keyOf(word)) })
			foreign = s.nextForeign(end)
		} else if end-start >= 2 {
			word, mask := folded[start:start+KeyBytes], keyMasks[end-start]
			keys = append(keys, Key{binary.LittleEndian.Uint64(word) & mask.Low, binary.LittleEndian.Uint64(word[8:]) & mask.High})
		}
	}
	return keys
}

// findEdges returns where each run of marked bytes starts and ends, in a piece of the given length.
func (s *Splitter) findEdges(length int) []int32 {
	edges, before := s.edges[:0], uint64(0)
	for line, marks := range s.marks {
		changes := marks.Word ^ (marks.Word<<1 | before)
		before = marks.Word >> 63
		for ; changes != 0; changes &= changes - 1 {
			edges = append(edges, int32(64*line+bits.TrailingZeros64(changes)))
		}
	}
	if before != 0 {
		edges = append(edges, int32(length))
	}
	s.edges = edges
	return edges
}

// nextForeign returns the place of the first byte outside ASCII from some place on, or one past all.
func (s *Splitter) nextForeign(from int) int {
	for line := from / 64; line < len(s.marks); line++ {
		if rest := s.marks[line].Foreign >> max(from-64*line, 0); rest != 0 {
			return max(from, 64*line) + bits.TrailingZeros64(rest)
		}
	}
	return 64 * len(s.marks)
}
