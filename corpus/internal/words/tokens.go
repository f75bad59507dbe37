package words

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/internal/store"
)

// Tokenizer is a store.Tokenizer. Unlike a Splitter it says where each word stands, and leaves none out.
type Tokenizer struct {
	Language  string          // of the stemmer, or ""
	StopWords map[string]bool // folded
	NoNumbers bool
	Splitter  Splitter

	stemKeys map[uint64]uint64 // by the keys of whole words
}

// The keys are FNV-1a hashes, which are the same in every process.
const keyStart, keyFactor = 14695981039346656037, 1099511628211

func keyOf(folded string) uint64 {
	key := uint64(keyStart)
	for i := range len(folded) {
		key = (key ^ uint64(folded[i])) * keyFactor
	}
	return key
}

// Twin returns a tokenizer with the same rules.
func (t *Tokenizer) Twin() store.Tokenizer {
	return &Tokenizer{Language: t.Language, StopWords: t.StopWords, NoNumbers: t.NoNumbers, Splitter: Splitter{Spelling: t.Splitter.Spelling}}
}

// AppendTokens appends the words of valid UTF-8 text.
func (t *Tokenizer) AppendTokens(tokens []store.Token, text string) []store.Token {
	for start := 0; start < len(text); {
		end, key := start, uint64(keyStart)
		for ; end < len(text) && text[end] < utf8.RuneSelf && asciiWord[text[end]] != 0; end++ {
			key = (key ^ uint64(asciiWord[text[end]])) * keyFactor
		}
		switch {
		case end < len(text) && text[end] >= utf8.RuneSelf || t.hasOwnCapital(text[start:end]):
			tokens, start = t.appendForeign(tokens, text, start)
			continue
		case end > start:
			tokens = append(tokens, t.token(key, text, start, end))
		}
		start = end + 1
	}
	return tokens
}

// appendForeign appends the word or the pairs of characters at a place, and returns where they end.
func (t *Tokenizer) appendForeign(tokens []store.Token, text string, start int) (_ []store.Token, end int) {
	first, size := utf8.DecodeRuneInString(text[start:])
	if !inWord(first) {
		return tokens, start + size
	}
	add := func(start, end int) {
		tokens = append(tokens, t.token(keyOf(t.fold(text[start:end])), text, start, end))
	}
	pairs, previous := IsUnspaced(first), start
	for end = start + size; end < len(text); end += size {
		var r rune
		r, size = utf8.DecodeRuneInString(text[end:])
		if !inWord(r) || IsUnspaced(r) != pairs {
			break
		}
		if pairs {
			add(previous, end+size)
			previous = end
		}
	}
	if previous == start {
		add(start, end)
	}
	return tokens, end
}

func (t *Tokenizer) token(key uint64, text string, start, end int) store.Token {
	if t.Language != "" {
		if t.stemKeys == nil {
			t.stemKeys = map[uint64]uint64{}
		}
		if _, known := t.stemKeys[key]; !known {
			t.stemKeys[key] = keyOf(t.Splitter.Spelling.Stem(t.Language, t.fold(text[start:end])))
		}
		key = t.stemKeys[key]
	}
	return store.Token{Key: key, Start: int32(start), End: int32(end)}
}

func (t *Tokenizer) hasOwnCapital(word string) bool {
	return t.Splitter.Spelling == Turkish && strings.Contains(word, "I")
}

func (t *Tokenizer) fold(word string) string {
	if !t.hasOwnCapital(word) && !strings.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return strings.ToLower(word)
	}
	return string(t.Splitter.Fold([]byte(word)))
}

// IsFiller is true of stop words, of dropped numbers, and of single letters but for most capitals, as in "OS X".
func (t *Tokenizer) IsFiller(word string) bool {
	first, size := utf8.DecodeRuneInString(word)
	if size == len(word) && (unicode.IsLower(first) || first == 'A' || first == 'I') {
		return true
	}
	return t.NoNumbers && isNumber([]byte(word)) || t.StopWords[t.fold(word)]
}
