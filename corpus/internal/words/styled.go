package words

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Style is where the languages differ in what a word is.
type Style struct {
	DropsDigits   bool // a word that has a digit is no term
	DropsNumbers  bool // a word that is only digits is no term
	DropsSuffixes bool // whatever follows an apostrophe is a suffix
}

// styled is the Splitter of all languages. Unlike the released splitter, it finds a word before it folds
// it. So it can go by the signs around the word: see joins.go. Scripts without spaces are cut in cuts.go.
type styled struct {
	Style
	*alphabet
	keyer keyer
	_     machine.Padding
}

func newStyled(style *Style, spelling Spelling) *styled {
	return &styled{Style: *style, alphabet: newAlphabet(spelling)}
}

// passed is what a step through a text has passed.
type passed struct {
	start, end int  // of a word; they are equal if there is none
	isCut      bool // the word is a run of a script without spaces
	suffix     int  // where its suffix starts, or 0
	next       int  // where the next step starts, and any suffix ends
}

// step passes a word, a link, or a character between words.
func (s *styled) step(text []byte, start int) passed {
	c, size := s.first(text[start:])
	if c.class < letter {
		return passed{next: start + size}
	}
	end := s.endOfRun(text, start, c.class.isCut())
	if c.class.isCut() {
		return passed{start: start, end: end, isCut: true, next: end}
	}
	if end := s.endOfLink(text, start, end); end > 0 {
		return passed{next: end}
	}
	return s.withAttachments(text, start, end)
}

// endOfRun returns where the letters end, or else the characters that are cut.
func (s *styled) endOfRun(text []byte, at int, isCut bool) int {
	for {
		c, size := s.first(text[at:])
		if c.class < attached || c.class > attached && c.class.isCut() != isCut {
			return at
		}
		at += size
	}
}

func (s *styled) Split(text []byte, found func(term []byte)) {
	s.splitPart(text, 0, len(text), found)
}

// splitPart takes steps from a place until it has reached an end, and returns where it stands then.
func (s *styled) splitPart(text []byte, at, end int, give func(term []byte)) int {
	for at < end {
		f := s.step(text, at)
		at = f.next
		word := text[f.start:f.end]
		if f.isCut {
			s.cut(word, func(start, end int) { s.offer(word[start:end], 1, give) })
		} else if len(word) >= 2 {
			s.offer(word, 2, give)
		}
	}
	return at
}

// offer gives a word's folded form, if that has enough characters and is not dropped.
func (s *styled) offer(word []byte, least int, give func(term []byte)) {
	term := s.fold(word)
	_, size := utf8.DecodeRune(term)
	if len(term) > (least-1)*size && len(term) <= maxWord && !s.drops(term) {
		give(term)
	}
}

func (s *Style) drops(term []byte) bool {
	return s.DropsDigits && bytes.ContainsFunc(term, unicode.IsDigit) || s.DropsNumbers && isNumber(term)
}

func (s *styled) AppendKeys(keys []Key, piece []byte, keyOf func(term []byte) Key) []Key {
	give := func(term []byte) { keys = append(keys, keyOf(term)) }
	if s.DropsNumbers || s.spelling == Turkish { // The kernel knows neither rule, and these languages have few words of ASCII.
		s.Split(piece, give)
		return keys
	}
	known := len(keys)
	keys = s.keyer.appendKeys(keys, piece, &joiningSigns, func(before []Key, start, end int) ([]Key, int) {
		keys = before
		next := s.splitPart(piece, start, end, give)
		return keys, next
	})
	if s.DropsDigits {
		keys = keys[:known+len(slices.DeleteFunc(keys[known:], Key.hasDigit))]
	}
	return keys
}

func (s *styled) fields(text []byte, found func(word []byte)) {
	for at := 0; at < len(text); {
		f := s.step(text, at)
		at = f.next
		if word := s.fold(text[f.start:f.end]); len(word) > 0 && !s.drops(word) {
			found(word)
		}
	}
}

func (s *styled) spans(text []byte, found func(start, end int)) {
	for at := 0; at < len(text); {
		f := s.step(text, at)
		at = f.next
		if f.isCut {
			s.cut(text[f.start:f.end], func(start, end int) { found(f.start+start, f.start+end) })
		} else if f.start < f.end {
			found(f.start, f.end)
		}
		if f.suffix > 0 {
			found(f.suffix, f.next)
		}
	}
}
