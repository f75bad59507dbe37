package words

import (
	"encoding/binary"
	"math/bits"
	"slices"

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

// Piece cuts the first piece off a text, at a blank or the end of a line.
func Piece(text []byte) (piece, rest []byte) {
	end := min(pieceBytes, len(text))
	for end < len(text) && text[end] > ' ' {
		end++
	}
	return text[:end], text[end:]
}

// keyer makes keys of plain ASCII words, which a kernel finds and folds many at a time.
type keyer struct {
	folded []byte
	marks  []kernels.Marks
	edges  []int32
}

// joiners says of each byte whether it may join the word before it to what follows it.
type joiners [256]joining

// joining is a set of bits, so that the test for it needs no branch.
type joining uint8

const (
	beforeAny   joining = 1 << iota // as in C#
	beforeOther                     // than a blank, as in won't; most such signs only end a sentence
)

// followers has, for each byte, the joinings that it allows after a sign.
var followers = func() (table joiners) {
	for b := range table {
		table[b] = beforeAny
		if b > ' ' {
			table[b] |= beforeOther
		}
	}
	return table
}()

// appendKeys appends the keys of a piece's plain words. It gives any other run of letters
// to slow, which appends its keys, and may read on beyond it to a place that it returns.
func (k *keyer) appendKeys(keys []Key, piece []byte, joins *joiners, slow func(keys []Key, start, end int) ([]Key, int)) []Key {
	lines := (len(piece) + 63) / 64
	k.folded = machine.Reuse(k.folded, 64*lines+KeyBytes)
	k.marks = machine.Reuse(k.marks, lines)
	machine.Must(fastest.Fold(k.folded, k.marks, piece))
	edges, foreign := k.findEdges(len(piece)), k.nextForeign(0)
	for {
		keys, edges = appendPlain(keys, k.folded, edges, foreign, joins)
		if len(edges) == 0 {
			return keys
		}
		next := int(edges[0])
		for ; len(edges) > 0 && int(edges[0]) <= next; edges = edges[2:] {
			if end := int(edges[1]); next < end {
				keys, next = slow(keys, next, end)
			}
		}
		if next > foreign {
			foreign = k.nextForeign(next)
		}
	}
}

// appendPlain appends keys until it meets a word that is long, reaches a foreign byte or may be joined. It returns the edges that are left.
func appendPlain(keys []Key, folded []byte, edges []int32, foreign int, joins *joiners) ([]Key, []int32) {
	n := len(keys)
	keys = slices.Grow(keys, len(edges)/2)[:n+len(edges)/2]
	for ; len(edges) >= 2; edges = edges[2:] {
		start, end := int(edges[0]), int(edges[1])
		length := uint(end - start)
		if end > foreign || length > KeyBytes || joins[folded[end]]&followers[folded[end+1]] != 0 {
			break
		}
		word, mask := folded[start:start+KeyBytes], keyMasks[length]
		keys[n] = Key{binary.LittleEndian.Uint64(word) & mask.Low, binary.LittleEndian.Uint64(word[8:]) & mask.High}
		n += int((1 - length) >> (bits.UintSize - 1)) // A single letter is no word. That cannot be predicted, so this is no branch.
	}
	return keys[:n], edges
}

// hasDigit is for the key of a word of up to KeyBytes. It is false of other keys.
func (k Key) hasDigit() bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	isIn := func(bytes uint64) bool {
		zeroAtDigits := bytes&(0xf0*ones) ^ 0x30*ones
		return (zeroAtDigits-ones)&^zeroAtDigits&highBits != 0
	}
	return k.Low != 0 && (isIn(k.Low) || isIn(k.High))
}

// findEdges returns where each run of marked bytes starts and ends, in a piece of the given length.
func (k *keyer) findEdges(length int) []int32 {
	edges, before := k.edges[:0], uint64(0)
	for line, marks := range k.marks {
		changes := marks.Word ^ (marks.Word<<1 | before)
		before = marks.Word >> 63
		for ; changes != 0; changes &= changes - 1 {
			edges = append(edges, int32(64*line+bits.TrailingZeros64(changes)))
		}
	}
	if before != 0 {
		edges = append(edges, int32(length))
	}
	k.edges = edges
	return edges
}

// nextForeign returns the place of the first byte outside ASCII from some place on, or one past all.
func (k *keyer) nextForeign(from int) int {
	for line := from / 64; line < len(k.marks); line++ {
		if rest := k.marks[line].Foreign >> max(from-64*line, 0); rest != 0 {
			return max(from, 64*line) + bits.TrailingZeros64(rest)
		}
	}
	return 64 * len(k.marks)
}
