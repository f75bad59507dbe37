package words

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/sivf-go/kmeans/internal/machine"
)

// This file says what each character is to the styled splitter.

// class is the part that a character plays in words.
type class uint8

const (
	unseenYet  class = iota
	outside          // It separates words. So do ™, ² and ½, whose NFKC forms would join a word.
	apostrophe       // It is outside of most words.
	attached         // It goes with the character before it, as accents and soft hyphens do.
	letter           // Digits and the underscore count as letters.

	// The classes from here on are cut into terms without regard to spaces.
	syllable // Han, and the letters of Thai, Lao, Khmer and Burmese
	hangul
	hiragana
	katakana
)

func (c class) isCut() bool { return c >= syllable }

// character is what is known of a rune.
type character struct {
	class  class
	blends bool   // its folded form depends on its neighbours
	folded string // in a term
}

// alphabet remembers the characters that it has been asked for. It serves one goroutine.
type alphabet struct {
	spelling Spelling
	ascii    [utf8.RuneSelf]character
	pages    [(unicode.MaxRune + 1) / pageRunes]*[pageRunes]character
	word     []byte
	_        machine.Padding
}

const pageRunes = 1024

func newAlphabet(spelling Spelling) *alphabet {
	a := &alphabet{spelling: spelling}
	for r := range a.ascii {
		a.ascii[r] = a.describe(rune(r))
	}
	return a
}

// first returns the character that a text begins with, and its bytes. An empty text begins with a blank.
func (a *alphabet) first(text []byte) (c *character, size int) {
	if len(text) > 0 && text[0] < utf8.RuneSelf {
		return &a.ascii[text[0]], 1
	}
	return a.firstBeyondASCII(text)
}

func (a *alphabet) firstBeyondASCII(text []byte) (c *character, size int) {
	if len(text) == 0 {
		return &a.ascii[' '], 0
	}
	r, size := utf8.DecodeRune(text)
	page := &a.pages[r/pageRunes]
	if *page == nil {
		*page = new([pageRunes]character)
	}
	c = &(*page)[r%pageRunes]
	if c.class == unseenYet {
		*c = a.describe(r)
	}
	return c, size
}

func (a *alphabet) classOf(text []byte) class {
	c, _ := a.first(text)
	return c.class
}

func (a *alphabet) describe(r rune) character {
	c, text := character{class: classOf(r)}, string(r)
	switch {
	case c.class == apostrophe:
		c.folded = "'"
	case isDoubleQuote(r):
		c.folded = "״"
	case r == '+' || r == '#':
		c.folded = text
	default:
		c.folded = strings.Map(plainLetter, string(a.spelling.fold([]byte(text))))
	}
	c.blends = r == 'ş' || c.class == attached && norm.NFKC.QuickSpanString(text) == 0
	return c
}

func isDoubleQuote(r rune) bool { return r == '"' || r == '״' || r == '”' }

func classOf(r rune) class {
	isLaterJamo := r >= 0x1160 && r <= 0x11ff // Such are the vowels and last consonants of decomposed Hangul.
	isSubscript := r >= '₀' && r <= '₉'
	switch {
	case strings.ContainsRune("'’‘´`ʼ׳", r):
		return apostrophe
	case unicode.IsMark(r) || isInvisible(r) || isLaterJamo || r == 'ﾞ' || r == 'ﾟ':
		return attached
	case unicode.Is(unicode.Han, r):
		return syllable
	case !unicode.In(r, unicode.Letter, unicode.Nd, unicode.Nl) && r != '_' && !isSubscript:
		return outside
	case unicode.Is(unicode.Hiragana, r):
		return hiragana
	case unicode.Is(unicode.Katakana, r) || r == 'ー' || r == 'ｰ':
		return katakana
	case unicode.Is(unicode.Hangul, r):
		return hangul
	case IsUnspaced(r):
		return syllable
	}
	return letter
}

// plainLetter returns a folded character without the marks that writers are free to leave out, or -1 if nothing remains.
func plainLetter(r rune) rune {
	isVowelMark := unicode.IsMark(r) && r >= 0x591 && r <= 0x6ff // of Hebrew or Arabic
	switch {
	case !inWord(r) || isInvisible(r) || isVowelMark || r == 'ـ':
		return -1
	case unicode.Is(unicode.Greek, r):
		base, _ := utf8.DecodeRuneInString(norm.NFD.String(string(r)))
		return base
	case strings.ContainsRune("أإآٱ", r):
		return 'ا'
	case r == 'ی':
		return 'ي'
	case r == 'ک':
		return 'ك'
	}
	return r
}

// fold returns a word in the form that terms have. The result is valid until the next call.
func (a *alphabet) fold(word []byte) []byte {
	if blends := a.foldEach(word); blends {
		a.foldEach(a.spelling.fold(word))
	}
	return a.word
}

// foldEach folds the characters of a word one by one, and reports whether any of them blends with its neighbours.
func (a *alphabet) foldEach(word []byte) (blends bool) {
	folded := a.word[:0]
	for len(word) > 0 {
		c, size := a.first(word)
		if len(c.folded) == 1 {
			folded = append(folded, c.folded[0])
		} else {
			folded = append(folded, c.folded...)
		}
		blends = blends || c.blends
		word = word[size:]
	}
	a.word = folded
	return blends
}
