package words

import (
	"bytes"
	"cmp"
	"unicode"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/internal/machine"
)

// released is the Splitter of --language none.
//
// A word is two or more letters, digits, marks or underscores, after NFKC
// normalisation and case folding. Scripts that are written without spaces give
// overlapping pairs of characters instead, which needs no dictionary.
type released struct {
	spelling Spelling
	keyer    keyer
	word     []byte
	_        machine.Padding
}

func (s *released) Split(text []byte, found func(word []byte)) {
	text = s.spelling.beforeFolding(text)
	word := s.word[:0]
	for i := 0; i <= len(text); i++ {
		if i < len(text) {
			b := text[i]
			if b >= utf8.RuneSelf {
				// Take the slow way up to the next ASCII separator.
				end := i
				for end < len(text) && (text[end] >= utf8.RuneSelf || asciiWord[text[end]] != 0) {
					end++
				}
				s.splitUnicode(text[i-len(word):end], found)
				word, i = word[:0], end
				continue
			}
			if lower := asciiWord[b]; lower != 0 {
				word = append(word, lower)
				continue
			}
		}
		if len(word) >= 2 && len(word) <= maxWord {
			found(word)
		}
		word = word[:0]
	}
	s.word = word
}

func (s *released) AppendKeys(keys []Key, piece []byte, keyOf func(term []byte) Key) []Key {
	piece = s.spelling.beforeFolding(piece)
	return s.keyer.appendKeys(keys, piece, &neverJoins, func(keys []Key, start, end int) ([]Key, int) {
		s.Split(piece[start:end], func(word []byte) { keys = append(keys, keyOf(word)) })
		return keys, end
	})
}

var neverJoins joiners

func (s *released) fields(text []byte, found func(word []byte)) {
	for word := range bytes.FieldsFuncSeq(dropInvisible(s.spelling.fold(bytes.Clone(text))), func(r rune) bool { return !inWord(r) }) {
		found(word)
	}
}

func (s *released) spans(text []byte, found func(start, end int)) {
	for start := 0; start < len(text); {
		first, size := utf8.DecodeRune(text[start:])
		if !inWord(first) {
			start += size
			continue
		}
		pairs, previous, end := IsUnspaced(first), start, start+size
		for ; end < len(text); end += size {
			var r rune
			r, size = utf8.DecodeRune(text[end:])
			if !inWord(r) || IsUnspaced(r) != pairs {
				break
			}
			if pairs {
				found(previous, end+size)
				previous = end
			}
		}
		if previous == start {
			found(start, end)
		}
		start = end
	}
}

func (s *released) fold(word []byte) []byte {
	s.word = s.word[:0]
	for _, b := range s.spelling.beforeFolding(word) {
		if b >= utf8.RuneSelf {
			return s.spelling.fold(word)
		}
		s.word = append(s.word, cmp.Or(asciiWord[b], b))
	}
	return s.word
}

func (s *released) splitUnicode(text []byte, found func(word []byte)) {
	text = dropInvisible(s.spelling.fold(text))
	start, previous, length, pairs := 0, 0, 0, false
	for i := 0; i <= len(text); {
		r, size := utf8.DecodeRune(text[i:])
		inside := size > 0 && inWord(r)
		if length > 0 && (!inside || IsUnspaced(r) != pairs) {
			if pairs && length == 1 || !pairs && length >= 2 && i-start <= maxWord {
				found(text[start:i])
			}
			length = 0
		}
		if inside {
			length++
			if length == 1 {
				start, pairs = i, IsUnspaced(r)
			} else if pairs {
				found(text[previous : i+size])
			}
			previous = i
		}
		i += max(size, 1)
	}
}

// isInvisible is true of soft hyphens, joiners and the like. It is false of a zero-width space, which does separate words.
func isInvisible(r rune) bool {
	return r >= 0xad && r != 0x200b && unicode.In(r, unicode.Cf, unicode.Variation_Selector)
}

// dropInvisible works in place.
func dropInvisible(text []byte) []byte {
	out := text[:0]
	for _, r := range string(text) {
		if !isInvisible(r) {
			out = utf8.AppendRune(out, r)
		}
	}
	return out
}
