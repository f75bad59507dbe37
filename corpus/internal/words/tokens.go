package words

import (
	"unicode"
	"unicode/utf8"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/store"
)

// Tokenizer is a store.Tokenizer. Unlike a Splitter it says where each word stands, and leaves none out.
type Tokenizer struct {
	rules     Rules
	fillers   map[string]bool // folded
	noNumbers bool

	splitter Splitter
	stemKeys map[uint64]uint64 // by the keys of whole words
}

// NewTokenizer returns a tokenizer for which some words, and perhaps numbers, are fillers.
func NewTokenizer(rules Rules, fillers []string, noNumbers bool) store.Tokenizer {
	t := &Tokenizer{rules: rules, fillers: map[string]bool{}, noNumbers: noNumbers}
	splitter := rules.NewSplitter()
	for _, line := range fillers {
		splitter.fields([]byte(line), func(word []byte) { t.fillers[string(word)] = true })
	}
	return t.Twin()
}

// Twin returns a tokenizer with the same rules.
func (t *Tokenizer) Twin() store.Tokenizer {
	return &Tokenizer{t.rules, t.fillers, t.noNumbers, t.rules.NewSplitter(), map[uint64]uint64{}}
}

// keyOf returns the FNV-1a hash, which is the same in every process.
func keyOf(folded []byte) uint64 {
	key := uint64(14695981039346656037)
	for _, b := range folded {
		key = (key ^ uint64(b)) * 1099511628211
	}
	return key
}

// BytesOf returns the memory of a text, which nothing may change.
func BytesOf(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }

// AppendTokens appends the words of valid UTF-8 text.
func (t *Tokenizer) AppendTokens(tokens []store.Token, text string) []store.Token {
	t.splitter.spans(BytesOf(text), func(start, end int) {
		folded := t.splitter.fold(BytesOf(text[start:end]))
		key := keyOf(folded)
		if t.rules.Stemmer != nil {
			if _, known := t.stemKeys[key]; !known {
				t.stemKeys[key] = keyOf([]byte(t.rules.Stem(string(folded))))
			}
			key = t.stemKeys[key]
		}
		tokens = append(tokens, store.Token{Key: key, Start: int32(start), End: int32(end)})
	})
	return tokens
}

// IsFiller is true of function words, of words that are dropped for their digits, and of single letters but for most capitals, as in "OS X".
func (t *Tokenizer) IsFiller(word string) bool {
	first, size := utf8.DecodeRuneInString(word)
	if size == len(word) && (unicode.IsLower(first) || first == 'A' || first == 'I') {
		return true
	}
	folded := t.splitter.fold(BytesOf(word))
	return t.fillers[string(folded)] || t.noNumbers && isNumber(folded) || t.rules.Style != nil && t.rules.Style.drops(folded)
}

// IsCut reports whether a word is of a script whose terms are parts of words.
func (t *Tokenizer) IsCut(word string) bool {
	first, _ := utf8.DecodeRuneInString(word)
	return IsUnspaced(first) || t.rules.Style != nil && first >= 0x1100 && classOf(first).isCut()
}

// MayPart reports whether a word may end or begin at a place in a text.
func (t *Tokenizer) MayPart(text string, at int) bool {
	before, _ := utf8.DecodeLastRuneInString(text[:at])
	after, _ := utf8.DecodeRuneInString(text[at:])
	left, right := classOf(before), classOf(after)
	switch {
	case left < attached || right < attached:
		return true
	case right == attached || areInOneUnit(before, after) || left == hangul && right == hangul:
		return false
	case right == katakana:
		return left != katakana && before != 'ﾞ' && before != 'ﾟ'
	}
	return left != letter || right != letter
}
