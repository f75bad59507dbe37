// Package words splits documents into words, and knows the stop words.
package words

import (
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/sivf-go/kmeans/kernels"
)

// maxWord is in bytes. Longer runs are data, such as base64, not language.
const maxWord = 128

// Splitter finds words. It serves one goroutine.
//
// A word is two or more letters, digits, marks or underscores, after NFKC
// normalisation and case folding. Scripts that are written without spaces give
// overlapping pairs of characters instead, which needs no dictionary.
type Splitter struct {
	Spelling Spelling

	folder cases.Caser
	ready  bool
	word   []byte

	// These are scratch of AppendKeys.
	folded []byte
	marks  []kernels.Marks
	edges  []int32
}

// asciiWord maps each ASCII character of a word to its lower case, and the rest to 0.
var asciiWord = func() (table [utf8.RuneSelf]byte) {
	for r := range rune(utf8.RuneSelf) {
		if inWord(r) {
			table[r] = byte(unicode.ToLower(r))
		}
	}
	return table
}()

func inWord(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

// IsUnspaced reports whether a character is of a script that is written without spaces.
func IsUnspaced(r rune) bool {
	return r >= 0xe00 && (r == 'ー' || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana,
		unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar))
}

// Split calls found with each word of valid UTF-8 text. found must not keep it.
func (s *Splitter) Split(text []byte, found func(word []byte)) {
	text = s.Spelling.beforeFolding(text)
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

// Fold returns text in the form that words have.
func (s *Splitter) Fold(text []byte) []byte {
	if !s.ready {
		s.folder, s.ready = cases.Fold(), true
	}
	folded := s.folder.Bytes(norm.NFKC.Bytes(s.Spelling.beforeFolding(text)))
	return s.Spelling.afterFolding(norm.NFKC.Bytes(folded))
}

func (s *Splitter) splitUnicode(text []byte, found func(word []byte)) {
	text = dropInvisible(s.Fold(text))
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

// dropInvisible removes soft hyphens, joiners and the like, in place. A
// zero-width space stays, since it does separate words.
func dropInvisible(text []byte) []byte {
	out := text[:0]
	for _, r := range string(text) {
		if r < 0xad || r == 0x200b || !unicode.In(r, unicode.Cf, unicode.Variation_Selector) {
			out = utf8.AppendRune(out, r)
		}
	}
	return out
}
