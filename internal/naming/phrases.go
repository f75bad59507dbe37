package naming

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

const (
	// A phrase has at most mostWords that are no fillers, and phraseLetters.
	mostWords, phraseLetters = 4, 40
	// It takes on a neighbour that half of its documents have there, if leastKept of the documents with its first word remain.
	leastKept = 0.4
	// A neighbour that is not among the cluster's strongest terms must be seen in leastSeen documents.
	leastSeen = 4
)

// phraseFinder finds the phrases in which words stand in a cluster's documents. It serves one goroutine.
type phraseFinder struct {
	tokenizer store.Tokenizer // nil if there are no documents
	texts     []string
	tokens    []store.Token
	ends      []int    // of each text's tokens
	strong    []uint64 // the keys of the cluster's candidates
	_         machine.Padding
}

// occurrence is a run of tokens in one text.
type occurrence struct {
	text, first, last int
	key               uint64 // of the words that it has just taken on
	strong            bool   // the outermost of the new words is a candidate
}

func (f *phraseFinder) read(texts []string) {
	f.texts = texts
	f.tokens = f.tokens[:0]
	f.ends = f.ends[:0]
	for _, text := range texts {
		f.tokens = f.tokenizer.AppendTokens(f.tokens, text)
		f.ends = append(f.ends, len(f.tokens))
	}
}

func (f *phraseFinder) know(candidates []candidate) {
	f.strong = f.strong[:0]
	for at := 0; len(f.texts) > 0 && at < len(candidates); at++ {
		f.strong = append(f.strong, f.keyOf(candidates[at].word))
	}
}

// markFillers keeps function words out of names, where they have been kept as terms.
func (f *phraseFinder) markFillers(candidates []candidate) {
	for at := 0; f.tokenizer != nil && at < len(candidates); at++ {
		c := &candidates[at]
		c.plain = c.plain || f.tokenizer.IsFiller(c.word)
	}
}

// keyOf returns the key of a term, or 0 if it is not one word.
func (f *phraseFinder) keyOf(word string) uint64 {
	if tokens := f.tokenizer.AppendTokens(f.tokens[len(f.tokens):], word); len(tokens) == 1 {
		return tokens[0].Key
	}
	return 0
}

func (f *phraseFinder) start(text int) int {
	if text == 0 {
		return 0
	}
	return f.ends[text-1]
}

func (f *phraseFinder) spelling(o occurrence) string {
	return f.texts[o.text][f.tokens[o.first].Start:f.tokens[o.last].End]
}

func (f *phraseFinder) word(text, at int) string {
	return f.spelling(occurrence{text: text, first: at, last: at})
}

// countedWord is a word with the documents that have it.
type countedWord struct {
	key       uint64
	text      string
	documents int
	lastIn    int
}

// words returns all that are no fillers, as they first appear.
func (f *phraseFinder) words() (words []countedWord) {
	places := map[uint64]int{}
	for text, end := range f.ends {
		for at := f.start(text); at < end; at++ {
			key, spelling := f.tokens[at].Key, f.word(text, at)
			place, known := places[key]
			switch {
			case !known && !f.tokenizer.IsFiller(spelling):
				places[key] = len(words)
				words = append(words, countedWord{key, spelling, 1, text})
			case known && words[place].lastIn != text:
				words[place].documents++
				words[place].lastIn = text
			}
		}
	}
	return words
}

// phraseOf returns the longest phrase that a candidate mostly stands in, and that leastShare of the rows have.
func (f *phraseFinder) phraseOf(c candidate, leastShare float64) part {
	if c.keyword != nil && c.keyword.Text != "" {
		return part{c.keyword.Text, c.share}
	}
	found := f.occurrences(c.word)
	if len(found) == 0 {
		return part{c.word, c.share}
	}
	withWord := float64(documentsOf(found))
	least := withWord * max(leastKept, leastShare/c.share)
	if f.tokenizer.IsCut(c.word) {
		words, documents := f.wholeWordsOf(found, least)
		return part{strings.Clone(words), c.share * float64(documents) / withWord}
	}
	for range mostWords - 1 {
		longer := f.commonestExtension(found)
		n := documentsOf(longer)
		if n == 0 || 2*n < documentsOf(found) || float64(n) < least || n < leastSeen && !longer[0].strong {
			break
		}
		if utf8.RuneCountInString(f.spelling(longer[0])) > phraseLetters {
			break
		}
		found = longer
	}
	found = f.withParticle(found)
	return part{strings.Clone(f.usualSpelling(found)), c.share * float64(documentsOf(found)) / withWord}
}

func (f *phraseFinder) occurrences(word string) (found []occurrence) {
	if len(f.texts) == 0 {
		return nil
	}
	key, text := f.keyOf(word), 0
	for at, token := range f.tokens {
		if token.Key != key {
			continue
		}
		for f.ends[text] <= at {
			text++
		}
		found = append(found, occurrence{text: text, first: at, last: at})
	}
	return found
}

func (o occurrence) document() int { return o.text }

// documentsOf counts the texts of occurrences or runs that are in order.
func documentsOf[Place interface{ document() int }](found []Place) (n int) {
	for at, place := range found {
		if at == 0 || place.document() != found[at-1].document() {
			n++
		}
	}
	return n
}

// commonestExtension returns the occurrences of the phrase with one more word that most documents have.
func (f *phraseFinder) commonestExtension(found []occurrence) (best []occurrence) {
	var all []occurrence
	for _, o := range found {
		for _, step := range [...]int{-1, 1} {
			if longer, ok := f.extend(o, step); ok {
				all = append(all, longer)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b occurrence) int { return cmp.Compare(a.key, b.key) })
	for most := 0; len(all) > 0; {
		n := 1
		for n < len(all) && all[n].key == all[0].key {
			n++
		}
		merit := 2 * documentsOf(all[:n])
		if all[0].strong {
			merit++
		}
		if merit > most {
			best, most = all[:n], merit
		}
		all = all[n:]
	}
	return best
}

// extend takes on the next word on one side. It goes past a filler that links the phrase to a candidate.
func (f *phraseFinder) extend(o occurrence, step int) (longer occurrence, ok bool) {
	edge := &o.last
	if step < 0 {
		edge = &o.first
	}
	o.key = uint64(step)
	for fillers := range 2 {
		next := *edge + step
		if next < f.start(o.text) || next >= f.ends[o.text] {
			break
		}
		gap := f.gapAfter(o.text, min(next, *edge))
		if !slices.Contains(joining, gap) || f.tokenizer.IsCut(f.word(o.text, next)) {
			break
		}
		*edge = next
		o.key = machine.Mix(o.key, f.tokens[next].Key)
		o.strong = slices.Contains(f.strong, f.tokens[next].Key)
		isElided := step < 0 && isApostrophe(gap) && slices.Contains([]string{"L", "D"}, f.word(o.text, next))
		if gap == "-" || gap == "&" || !isElided && !f.tokenizer.IsFiller(f.word(o.text, next)) { // as in "built-in" and "AT&T"
			return o, fillers == 0 || o.strong && f.isLink(o.text, next-step)
		}
	}
	return o, false
}

func isApostrophe(gap string) bool { return gap == "'" || gap == "’" }

// A particle completes the word before it, as in "top up". Some are more often prepositions, as in "born in Paris".
var (
	particles    = []string{"up", "down", "out", "off", "back", "away"}
	prepositions = []string{"in", "on", "over"}
)

// withParticle takes on a particle, or an ending as in "McDonald's", that nearly always follows a phrase.
func (f *phraseFinder) withParticle(found []occurrence) []occurrence {
	const nearlyAlways = 0.7
	followed := map[string][]occurrence{}
	for _, o := range found {
		if next := o.last + 1; next < f.ends[o.text] && f.isParticle(o.text, next) {
			o.last = next
			word := strings.ToLower(f.word(o.text, next))
			followed[word] = append(followed[word], o)
		}
	}
	for _, longer := range followed { // At most one is in so many.
		if documentsOf(longer) >= leastSeen && float64(len(longer)) >= nearlyAlways*float64(len(found)) {
			return longer
		}
	}
	return found
}

func (f *phraseFinder) isParticle(text, at int) bool {
	word, gap := strings.ToLower(f.word(text, at)), f.gapAfter(text, at-1)
	if isApostrophe(gap) || gap != " " && gap != "-" {
		return isApostrophe(gap)
	}
	if !slices.Contains(prepositions, word) {
		return slices.Contains(particles, word)
	}
	if at+1 == f.ends[text] || f.gapAfter(text, at) != " " {
		return true
	}
	object := f.word(text, at+1)
	first, _ := utf8.DecodeRuneInString(object)
	return unicode.IsLower(first) && !slices.Contains([]string{"the", "a", "an"}, object)
}

// foreignLinks stand within the names of people and places, in text of any language.
var foreignLinks = strings.Fields("al da das de del della den der des di du el la le les von")

// isForeignLink is true of a phrase such as "de la", which says nothing without its name.
func isForeignLink(phrase string) bool {
	return !slices.ContainsFunc(strings.Fields(phrase), func(word string) bool { return !slices.Contains(foreignLinks, word) })
}

// isLink reports whether a filler is part of a name, as in "Tour de France", "unit of money" and "Alzheimer's disease".
func (f *phraseFinder) isLink(text, at int) bool {
	isCapital := func(at int) bool {
		first, _ := utf8.DecodeRuneInString(f.word(text, at))
		return unicode.IsUpper(first)
	}
	filler, before, after := f.word(text, at), isCapital(at-1), isCapital(at+1)
	return before && after && len(filler) <= 3 && !isCapital(at) || filler == "of" && before == after || filler == "s"
}

// joining is what may stand between the words of a phrase.
var joining = []string{"", " ", "-", "‑", ".", "/", "&", " & ", "'", "’"}

// gapAfter returns what stands between a token and the next. Pairs of characters overlap.
func (f *phraseFinder) gapAfter(text, at int) string {
	end, start := f.tokens[at].End, f.tokens[at+1].Start
	return f.texts[text][min(end, start):start]
}

// usualSpelling returns the commonest. The start of a sentence counts for little, since it has a capital anyway.
func (f *phraseFinder) usualSpelling(found []occurrence) (usual string) {
	const withinSentence = 8
	votes := map[string]int{}
	for _, o := range found {
		spelling := f.spelling(o)
		before := strings.TrimRight(f.texts[o.text][:f.tokens[o.first].Start], ` "'(`)
		votes[spelling] += withinSentence
		if before == "" || strings.IndexByte(".!?:\n", before[len(before)-1]) >= 0 {
			votes[spelling] -= withinSentence - 1
		}
		if cmp.Or(cmp.Compare(votes[spelling], votes[usual]), cmp.Compare(spelling, usual)) > 0 {
			usual = spelling
		}
	}
	return usual
}
