package words

import (
	"bytes"
	"unicode"
	"unicode/utf8"
)

// Grams makes terms other than single words. It serves one goroutine.
type Grams struct {
	Words      int // in a run, at most
	Characters int // in a run, in place of words; 0 for none
	NoNumbers  bool
	StopWords  map[string]bool // folded; they are dropped before runs are made
	Splitter   Splitter

	inTime bool   // the last word was part of a time as ISO 8601 writes it
	recent []byte // the last words, with a blank after each
	starts []int  // of the recent words
}

// Split calls found with each term of valid UTF-8 text. found must not keep it.
func (g *Grams) Split(text []byte, found func(term []byte)) {
	g.recent = g.recent[:0]
	g.starts = g.starts[:0]
	g.inTime = false
	if g.Characters == 0 {
		g.Splitter.Split(text, func(word []byte) {
			if g.keeps(word) {
				g.runsOfWords(word, found)
			}
		})
		return
	}
	g.Splitter.fields(text, func(word []byte) {
		if g.keeps(word) {
			g.runsOfCharacters(word, found)
		}
	})
}

func isNumber(word []byte) bool {
	return !bytes.ContainsFunc(word, func(r rune) bool { return !unicode.IsDigit(r) })
}

// keeps reports whether a word counts. The "15t09" and "00z" of 2024-01-15T09:30:00Z are numbers too.
func (g *Grams) keeps(word []byte) bool {
	if !g.NoNumbers {
		return !g.StopWords[string(word)]
	}
	startsTime := len(word) == 5 && word[2] == 't' && isNumber(word[:2]) && isNumber(word[3:])
	endsTime := g.inTime && word[len(word)-1] == 'z' && isNumber(word[:len(word)-1])
	number := isNumber(word)
	g.inTime = startsTime || g.inTime && number
	return !number && !startsTime && !endsTime && !g.StopWords[string(word)]
}

// runsOfWords gives the runs that end with a word.
func (g *Grams) runsOfWords(word []byte, found func(term []byte)) {
	if len(g.starts) == max(g.Words, 1) {
		g.starts = append(g.starts[:0], g.starts[1:]...)
	}
	g.starts = append(g.starts, len(g.recent))
	g.recent = append(g.recent, word...)
	for _, start := range g.starts {
		found(g.recent[start:])
	}
	g.recent = append(g.recent, ' ')
}

// runsOfCharacters gives the runs in a word that has a blank on each side, or the whole padded word if it is shorter.
func (g *Grams) runsOfCharacters(word []byte, found func(term []byte)) {
	padded := append(append(append(g.recent[:0], ' '), word...), ' ')
	g.recent = padded
	end := 0
	for range g.Characters {
		_, size := utf8.DecodeRune(padded[end:])
		end += size
	}
	for start := 0; ; {
		if run := padded[start:end]; len(run) > 1 || run[0] != ' ' {
			found(run)
		}
		if end == len(padded) {
			return
		}
		_, first := utf8.DecodeRune(padded[start:])
		_, next := utf8.DecodeRune(padded[end:])
		start += first
		end += next
	}
}
