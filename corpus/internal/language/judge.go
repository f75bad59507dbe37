package language

import (
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// Opening is the first documents of an input, by which its language is judged.
type Opening struct {
	Texts []string
	bytes int
}

// An opening has so many documents or bytes, and only the start of a long document.
const openingTexts, openingBytes, longestText = 2000, 128 << 10, 1 << 10

// IsFull reports whether further documents would be ignored.
func (o *Opening) IsFull() bool { return len(o.Texts) >= openingTexts || o.bytes >= openingBytes }

// Add takes the next document.
func (o *Opening) Add(text string) {
	if !o.IsFull() {
		text = strings.Clone(strings.ToValidUTF8(text[:min(len(text), longestText)], ""))
		o.Texts = append(o.Texts, text)
		o.bytes += len(text)
	}
}

// Verdict is what some documents are written in.
type Verdict struct {
	*Language
	Mixed []*Language // For Other, these are the languages that many of the documents have.
}

const (
	// A language must suit mostTexts of the documents. It is part of a mix if it is the best for manyTexts.
	mostTexts, manyTexts = 0.8, 0.05
	// No one other language may have more function words in over rivalTexts of them.
	rivalTexts = 0.15
	// A language that shares its script needs leastKinds of its function words. Without the commonest, which
	// may be there by chance as "com" is in links, they must be leastShare of all words.
	leastKinds, leastShare = 6, 0.03
	// At most foreignShare of the words may have a letter that it lacks. More show a kindred language.
	foreignShare = 0.03
)

// Judge returns the language that suits nearly all documents, or else Other.
func (o *Opening) Judge() Verdict {
	if isLog(o.Texts) {
		return Verdict{Language: Named(Log)}
	}
	p := poll{splitter: RulesOf(Other, "", words.Common).NewSplitter(), tallies: make([]tally, len(table)), counts: map[string]int{}}
	for _, text := range o.Texts {
		p.add(text)
	}
	best := 0
	for at, t := range p.tallies {
		if leader := p.tallies[best]; t.leads > leader.leads || t.leads == leader.leads && t.hits > leader.hits {
			best = at
		}
	}
	if len(p.hits) > 0 && float64(p.tallies[best].suits) >= mostTexts*float64(len(p.hits)) && !p.hasRival(best) && p.isEvident(best) {
		return Verdict{Language: &table[best]}
	}
	verdict := Verdict{Language: Named(Other)}
	for at, t := range p.tallies {
		if float64(t.leads) > manyTexts*float64(len(p.hits)) && (!table[at].sharesScript() || p.kindsOf(at) >= leastKinds) {
			verdict.Mixed = append(verdict.Mixed, &table[at])
		}
	}
	return verdict
}

// poll counts what speaks for each language.
type poll struct {
	splitter words.Splitter
	tallies  []tally // of each row of the table
	hits     [][]int // of each text that has letters: its function words of each row
	counts   map[string]int
}

type tally struct {
	hits  int // of its function words
	leads int // documents in its script that have no more function words of another language
	suits int // documents in its script that have at most one more
}

// speakers has, for each function word, the rows of the table that have it.
var speakers = sync.OnceValue(func() map[string][]int {
	rows, splitter := map[string][]int{}, RulesOf(Other, "", words.Common).NewSplitter()
	for at := range table {
		if table[at].script == nil || !table[at].sharesScript() {
			continue
		}
		for _, word := range table[at].FunctionWords() {
			splitter.Split([]byte(word), func(term []byte) {
				if known := rows[string(term)]; !slices.Contains(known, at) {
					rows[string(term)] = append(known, at)
				}
			})
		}
	}
	return rows
})

// sharesScript reports whether the script alone does not tell the language.
func (l *Language) sharesScript() bool {
	return slices.Contains([]*unicode.RangeTable{unicode.Latin, unicode.Cyrillic, unicode.Arabic, unicode.Devanagari}, l.script)
}

func (p *poll) add(text string) {
	script, hasLetters := scriptOf(text)
	if !hasLetters {
		return
	}
	hits := make([]int, len(table))
	p.splitter.Split([]byte(text), func(term []byte) {
		p.counts[string(term)]++
		for _, at := range speakers()[string(term)] {
			if table[at].script == script {
				hits[at]++
			}
		}
	})
	p.hits = append(p.hits, hits)
	most := slices.Max(hits)
	for at := range table {
		if script == nil || table[at].script != script {
			continue
		}
		t := &p.tallies[at]
		t.hits += hits[at]
		if hits[at] >= most-1 {
			t.suits++
		}
		if hits[at] == most && (most > 0 || !table[at].sharesScript()) {
			t.leads++
		}
	}
}

// hasRival reports whether another language does better in many documents. A mix of short documents shows in no other way.
func (p *poll) hasRival(row int) bool {
	wins := make([]int, len(table))
	for _, hits := range p.hits {
		for rival, n := range hits {
			if n > hits[row] {
				wins[rival]++
			}
		}
	}
	return float64(slices.Max(wins)) > rivalTexts*float64(len(p.hits))
}

// kindsOf returns how many different function words of a language have been met.
func (p *poll) kindsOf(row int) (kinds int) {
	for word, rows := range speakers() {
		if p.counts[word] > 0 && slices.Contains(rows, row) {
			kinds++
		}
	}
	return kinds
}

// isEvident reports whether the words have enough of a language's function words, and few letters that it lacks.
func (p *poll) isEvident(row int) bool {
	l := &table[row]
	isForeign := func(r rune) bool {
		return r >= utf8.RuneSelf && unicode.Is(l.script, r) && !strings.ContainsRune(l.letters, r)
	}
	var all, foreign, commonest int
	for word, count := range p.counts {
		all += count
		if l.letters != "" && strings.ContainsFunc(word, isForeign) {
			foreign += count
		}
		if slices.Contains(speakers()[word], row) {
			commonest = max(commonest, count)
		}
	}
	hasEnough := p.kindsOf(row) >= leastKinds && float64(p.tallies[row].hits-commonest) >= leastShare*float64(all)
	return !l.sharesScript() || hasEnough && float64(foreign) <= foreignShare*float64(all)
}

// scripts lists the scripts that the table has. The last stands for all others.
var scripts = []*unicode.RangeTable{
	unicode.Latin, unicode.Cyrillic, unicode.Han, unicode.Hiragana, unicode.Hangul, unicode.Thai,
	unicode.Arabic, unicode.Greek, unicode.Hebrew, unicode.Devanagari, unicode.Tamil, nil,
}

// scriptOf returns the script of most of a text's letters, or nil if the table lacks it. Hiragana stands for all of Japanese.
func scriptOf(text string) (script *unicode.RangeTable, hasLetters bool) {
	const latin, han, kana = 0, 2, 3
	counts := make([]int, len(scripts))
	for _, r := range text {
		switch {
		case !unicode.IsLetter(r):
		case r < utf8.RuneSelf:
			counts[latin]++
		case unicode.Is(unicode.Katakana, r):
			counts[kana]++
		default:
			counts[slices.IndexFunc(scripts, func(s *unicode.RangeTable) bool { return s == nil || unicode.Is(s, r) })]++
		}
	}
	if counts[kana] > 0 {
		counts[kana] += counts[han]
	}
	counts[latin] = (counts[latin] + 3) / 4 // Text in every script has names and codes in Latin letters.
	most := slices.Max(counts)
	return scripts[slices.Index(counts, most)], most > 0
}
