// Package words finds the text of documents, and splits it into terms.
//
// There are two splitters. The splitter of --language none is in released.go, and the splitter of every other language in styled.go.
// Models name their rules, and do not spell them out. So a change to what either splitter gives needs a new name.
package words

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxWord is in bytes. Longer runs are data, such as base64, not language.
const maxWord = 128

// Rules say what the words of a document are. Package language has the table of them.
type Rules struct {
	Spelling Spelling
	Markup   Markup
	Style    *Style                   // nil for --language none
	Stemmer  func(word string) string // nil for none
}

// Splitter finds words in valid UTF-8 text. It serves one goroutine. A function that it calls must not keep its argument.
type Splitter interface {
	// Split calls found with each term.
	Split(text []byte, found func(term []byte))
	// AppendKeys is Split for a Piece of text, several times as fast. It appends the terms as keys,
	// and asks keyOf for the terms that are long or not all ASCII.
	AppendKeys(keys []Key, piece []byte, keyOf func(term []byte) Key) []Key

	// fields calls found with each folded word, however short it is. It does not cut the scripts without spaces.
	fields(text []byte, found func(word []byte))
	// spans calls found with the place of each term, and of each word that is too slight to be a term.
	spans(text []byte, found func(start, end int))
	// fold returns a word in the form that terms have. The result is valid until the next call.
	fold(word []byte) []byte
}

// NewSplitter returns a splitter that follows the rules.
func (r Rules) NewSplitter() Splitter {
	if r.Style == nil {
		return &released{spelling: r.Spelling}
	}
	return newStyled(r.Style, r.Spelling)
}

// Visible returns the part of a line or a cell that counts.
func (r Rules) Visible(text []byte) []byte {
	if r.Style != nil && bytes.IndexByte(text, '\x1b') >= 0 {
		text = colourCode.ReplaceAll(text, nil)
	}
	return r.Markup.Strip(r.WithoutSignature(text))
}

// colourCode steers a terminal. In a log it would give the word after it a digit.
var colourCode = regexp.MustCompile(`\x1b\[[\d;]*[mK]`)

// Stem returns the stem of a term, or of each term in a run of them. The rules must have a stemmer.
func (r Rules) Stem(term string) string {
	if first, rest, isRun := strings.Cut(term, " "); isRun {
		return r.Stem(first) + " " + r.Stem(rest)
	}
	if r.Spelling == Romanian { // Its stemmer knows only the cedillas.
		return commasBelow.Replace(r.Stemmer(cedillas.Replace(term)))
	}
	return r.Stemmer(term)
}

// SetOf returns the terms of the lines of a list.
func (r Rules) SetOf(list []string) map[string]bool {
	splitter := r.NewSplitter()
	set := map[string]bool{}
	for _, line := range list {
		splitter.Split([]byte(line), func(term []byte) { set[string(term)] = true })
	}
	return set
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
