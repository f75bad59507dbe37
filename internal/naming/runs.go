package naming

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file finds whole words in the scripts whose terms are only parts of words. It needs no dictionary:
// a run of characters grows while the same character mostly comes next. So 界杯 becomes 世界杯.

const (
	// A character belongs to a run's word if surely of its documents have it there. If only half have it, it begins another word.
	surely = 0.75
	// A run grows only on the evidence of leastDocuments. It takes on other words up to runLetters, and has mostRunLetters.
	leastDocuments, runLetters, mostRunLetters = 3, 12, 24
	// Beside a word there is now and then no letter, or else there are manyNeighbours. A part of a word has only a few.
	manyNeighbours = 8
)

// run is the place of some characters in one text.
type run struct{ text, start, end int }

func (r run) document() int { return r.text }

// wholeWordsOf returns the words that a term mostly stands in, and the number of documents that have them.
// A further word is added only if at least enough documents have it.
func (f *phraseFinder) wholeWordsOf(found []occurrence, enough float64) (words string, documents int) {
	var runs []run
	for _, o := range found {
		runs = append(runs, run{o.text, int(f.tokens[o.first].Start), int(f.tokens[o.last].End)})
	}
	if documentsOf(runs) < leastDocuments {
		return f.clauseOf(runs[0]), documentsOf(runs)
	}
	runs = f.completed(runs)
	for {
		longer := f.commonestGrowth(runs)
		if 2*documentsOf(longer) < documentsOf(runs) || documentsOf(longer) < leastDocuments {
			break
		}
		longer = f.completed(longer)
		if float64(documentsOf(longer)) < enough || f.lettersIn(longer[0]) > runLetters {
			break
		}
		runs = longer
	}
	votes := map[string]int{}
	for _, r := range runs {
		r = f.widened(r)
		spelling := f.texts[r.text][r.start:r.end]
		votes[spelling]++
		if votes[spelling] > votes[words] || votes[spelling] == votes[words] && spelling < words {
			words = spelling
		}
	}
	return f.withoutFillers(words), documentsOf(runs)
}

// clauseOf is for a term that too few documents have to show its word. It returns all letters around the term, if they are few.
func (f *phraseFinder) clauseOf(r run) string {
	text, isLetter := f.texts[r.text], func(r rune) bool { return !isNoLetter(r) }
	clause := run{r.text, len(strings.TrimRightFunc(text[:r.start], isLetter)), len(text) - len(strings.TrimLeftFunc(text[r.end:], isLetter))}
	if f.lettersIn(clause) > runLetters {
		clause = f.widened(r)
	}
	return text[clause.start:clause.end]
}

// completed grows runs by the characters that surely belong to them.
func (f *phraseFinder) completed(runs []run) []run {
	for f.lettersIn(runs[0]) < mostRunLetters {
		longer := f.commonestGrowth(runs)
		if n := documentsOf(longer); n < leastDocuments || float64(n) < surely*float64(documentsOf(runs)) {
			break
		}
		runs = longer
	}
	return runs
}

func (f *phraseFinder) lettersIn(r run) int {
	return utf8.RuneCountInString(f.texts[r.text][r.start:r.end])
}

// commonestGrowth returns the runs with one more character, on the side and of the kind that most documents have.
// A number, or a word in a script with spaces, counts as one character.
func (f *phraseFinder) commonestGrowth(runs []run) (best []run) {
	type growth struct{ before, after string }
	grown := map[growth][]run{}
	var order []growth
	add := func(r, longer run, added rune) {
		if isNoLetter(added) {
			return
		}
		if !f.tokenizer.IsCut(string(added)) {
			longer = f.widened(longer)
		}
		key := growth{f.texts[r.text][longer.start:r.start], f.texts[r.text][r.end:longer.end]}
		if grown[key] == nil {
			order = append(order, key)
		}
		grown[key] = append(grown[key], longer)
	}
	for _, r := range runs {
		after, size := utf8.DecodeRuneInString(f.texts[r.text][r.end:])
		add(r, run{r.text, r.start, r.end + size}, after)
		before, size := utf8.DecodeLastRuneInString(f.texts[r.text][:r.start])
		add(r, run{r.text, r.start - size, r.end}, before)
	}
	most := 0
	for _, key := range order {
		if n := documentsOf(grown[key]); n > most {
			best, most = grown[key], n
		}
	}
	return best
}

// widened returns a run with the rest of any word that it evidently cuts.
func (f *phraseFinder) widened(r run) run {
	text := f.texts[r.text]
	for !f.tokenizer.MayPart(text, r.start) {
		_, size := utf8.DecodeLastRuneInString(text[:r.start])
		r.start -= size
	}
	for !f.tokenizer.MayPart(text, r.end) {
		_, size := utf8.DecodeRuneInString(text[r.end:])
		r.end += size
	}
	return r
}

// withoutFillers takes function words off the ends of a phrase, as long as whole words remain.
func (f *phraseFinder) withoutFillers(phrase string) string {
	isHiragana := func(r rune) bool { return unicode.Is(unicode.Hiragana, r) } // At the start, it ends the word before.
	for _, shorter := range []string{phrase[:len(phrase)-f.fillerBytes(phrase, false)], phrase[f.fillerBytes(phrase, true):], strings.TrimLeftFunc(phrase, isHiragana)} {
		if shorter != phrase && shorter != "" && f.isWhole(shorter) {
			return f.withoutFillers(shorter)
		}
	}
	return phrase
}

// isWhole reports whether the documents show that words begin and end where a phrase does.
func (f *phraseFinder) isWhole(phrase string) bool {
	first, size := utf8.DecodeRuneInString(phrase)
	last, _ := utf8.DecodeLastRuneInString(phrase)
	if size == len(phrase) && !unicode.In(first, unicode.Han, unicode.Hangul) { // A single letter is no word.
		return false
	}
	var left, right neighbours
	for _, text := range f.texts {
		for start := 0; ; start += len(phrase) {
			next := strings.Index(text[start:], phrase)
			if next < 0 {
				break
			}
			start += next
			if end := start + len(phrase); f.tokenizer.MayPart(text, start) && f.tokenizer.MayPart(text, end) {
				before, _ := utf8.DecodeLastRuneInString(text[:start])
				left.add(before, first)
				after, _ := utf8.DecodeRuneInString(text[end:])
				right.add(after, last)
			}
		}
	}
	return left.showAnEdge() && right.showAnEdge()
}

// neighbours are the characters on one side of a phrase.
type neighbours struct {
	letters    []rune // each once
	all, edges int
}

// add takes the character outside the phrase, and the character inside it.
func (n *neighbours) add(outer, inner rune) {
	n.all++
	isKana := func(r rune) bool { return unicode.In(r, unicode.Hiragana, unicode.Katakana) || r == 'ー' }
	changesScript := outer < utf8.RuneSelf || isKana(outer) != isKana(inner) || unicode.Is(unicode.Hiragana, outer) != unicode.Is(unicode.Hiragana, inner)
	if isNoLetter(outer) || changesScript {
		n.edges++
	} else if !slices.Contains(n.letters, outer) {
		n.letters = append(n.letters, outer)
	}
}

func (n *neighbours) showAnEdge() bool {
	const nowAndThen = 20 // A slip of the keyboard is rarer than once in so many times.
	return n.all > 0 && (nowAndThen*n.edges >= n.all || len(n.letters) >= min(manyNeighbours, n.all/2+2))
}

// fillerBytes returns the length of the longest function word at the start of a text, or else at its end.
func (f *phraseFinder) fillerBytes(text string, atStart bool) int {
	letters := []rune(text)
	for n := len(letters); n > 0; n-- {
		part := string(letters[len(letters)-n:])
		if atStart {
			part = string(letters[:n])
		}
		if f.tokenizer.IsCut(part) && f.tokenizer.IsFiller(part) {
			return len(part)
		}
	}
	return 0
}

// isScrap reports whether a phrase without spaces may be a part of a word, or is only function words. A phrase from an earlier fit stands.
func (f *phraseFinder) isScrap(c candidate, phrase string) bool {
	isKept := c.keyword != nil && c.keyword.Text != ""
	return f.tokenizer != nil && !isKept && f.tokenizer.IsCut(c.word) && (f.isAllFillers(phrase) || !f.isWhole(phrase))
}

// isAllFillers reports whether a phrase without spaces is made of function words.
func (f *phraseFinder) isAllFillers(phrase string) bool {
	for phrase != "" {
		filler := f.fillerBytes(phrase, true)
		if filler == 0 {
			return false
		}
		phrase = phrase[filler:]
	}
	return true
}
