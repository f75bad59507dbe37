package words

import (
	"bytes"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Spelling says which letters count as the same, beyond what Unicode's folding of case makes so.
// A model stores it.
type Spelling string

// The spellings.
const (
	Earlier  Spelling = ""         // in older models, no further letters count as the same
	Common   Spelling = "common"   // İ is i, ё is е, and in evidently Romanian words ş and ţ are ș and ț
	Turkish  Spelling = "turkish"  // also, I is ı
	Romanian Spelling = "romanian" // as Common, in all words
)

// SpellingOf returns the spelling that suits text in any of some languages.
func SpellingOf(languages ...string) Spelling {
	for _, own := range []Spelling{Turkish, Romanian} {
		if slices.Contains(languages, string(own)) {
			return own
		}
	}
	return Common
}

var (
	dotless       = strings.NewReplacer("I\u0307", "i", "I", "ı")
	commonLetters = strings.NewReplacer("i\u0307", "i", "ё", "е")
	commasBelow   = strings.NewReplacer("ş", "ș", "ţ", "ț")
	cedillas      = strings.NewReplacer("ș", "ş", "ț", "ţ")
)

// fold returns text after NFKC normalisation and case folding, in this spelling.
func (s Spelling) fold(text []byte) []byte {
	folded := caseFolder.Bytes(norm.NFKC.Bytes(s.beforeFolding(text)))
	return s.afterFolding(norm.NFKC.Bytes(folded))
}

// caseFolder has no state, so all goroutines may share it.
var caseFolder = cases.Fold()

// beforeFolding returns text without the capitals that this spelling folds otherwise than Unicode.
func (s Spelling) beforeFolding(text []byte) []byte {
	if s == Turkish && bytes.IndexByte(text, 'I') >= 0 {
		return []byte(dotless.Replace(string(text)))
	}
	return text
}

// afterFolding returns folded text with one spelling of each letter.
func (s Spelling) afterFolding(text []byte) []byte {
	if s != Earlier && (bytes.Contains(text, []byte("\u0307")) || bytes.Contains(text, []byte("ё"))) {
		text = []byte(commonLetters.Replace(string(text)))
	}
	if s == Romanian || s == Common && isRomanian(text) {
		text = []byte(commasBelow.Replace(string(text)))
	}
	return text
}

// isRomanian reports whether text has a letter that Turkish, whose ş must stay, lacks.
func isRomanian(text []byte) bool {
	return bytes.Contains(text, []byte("ă")) || bytes.Contains(text, []byte("ţ")) || bytes.Contains(text, []byte("ț"))
}
