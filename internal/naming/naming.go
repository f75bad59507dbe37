// Package naming gives clusters names that people can read.
//
// Say that a centroid's strongest terms are sox, red, boston, yankees and varitek, in 60%, 58%, 45%, 30% and 4%
// of the cluster's rows. Varitek is too rare there to name it. In the cluster's documents, sox mostly follows red,
// and the two are spelled "Red Sox". So the name is "Red Sox, Boston, Yankees".
//
// A cluster in which no term is common, and whose rows are far less alike than the rows of other clusters, is named Mixed.
package naming

import (
	"cmp"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// Mixed is the name of a cluster of leftovers.
const Mixed = "(mixed)"

const (
	// A name has up to mostParts, while it stays within mostLetters.
	mostParts, mostLetters = 3, 48
	// A name's words are in leastShare of the cluster's rows. That rises to highShare where its best word is in most.
	leastShare, highShare, ofBestShare = 0.1, 0.15, 0.25
	// keptKeywords of a cluster stay in the model.
	keptKeywords = 8
)

// candidate is a word that may be part of a name.
type candidate struct {
	word    string
	share   float64 // of the cluster's rows
	weight  float64 // in the centroid
	worth   float64 // to a name
	plain   bool    // it says too little to be part of a name
	keyword *store.Keyword
}

// Input is what the names are made of.
type Input struct {
	Strong    [][]store.Keyword // each cluster's strongest columns; a Text that one has already is kept
	Texts     [][]string        // some of each cluster's documents
	Kept      []string          // the names that the first clusters keep; "" for a cluster that is to be named afresh
	Tokenizer store.Tokenizer
	Threads   int
}

// Name gives a model its Names and Keywords.
func Name(m *store.Model, in Input) {
	k := m.Centroids.Rows()
	m.Summary.Names, m.Summary.Keywords = make([]string, k), make([][]store.Keyword, k)
	var candidatesOf source
	if m.Space.CharNgrams > 0 && in.Tokenizer != nil {
		candidatesOf = wordCandidates(in)
	} else {
		candidatesOf = termCandidates(m, in.Strong)
	}
	var logHeader header
	if m.Space.Language == store.LogLanguage {
		logHeader = headerOf(in.Texts)
	}
	usualCohesion, finders := medianCohesion(&m.Summary), make([]phraseFinder, in.Threads)
	machine.For(in.Threads, k, 1+k/(64*in.Threads), func(w, lo, hi int) {
		finder := &finders[w]
		if finder.tokenizer == nil && in.Tokenizer != nil {
			finder.tokenizer = in.Tokenizer.Twin()
		}
		for c := lo; c < hi; c++ {
			if c < len(in.Kept) && in.Kept[c] != "" {
				m.Summary.Names[c] = in.Kept[c]
				continue
			}
			finder.read(in.Texts[c])
			candidates := candidatesOf(c, finder)
			finder.know(candidates)
			finder.markFillers(candidates)
			m.Summary.Names[c] = Mixed
			if !isMixed(candidates, float64(m.Summary.Cohesion[c])/usualCohesion) {
				m.Summary.Names[c] = nameFrom(candidates, finder)
			}
			if logHeader != nil {
				m.Summary.Names[c] = cmp.Or(logHeader.messageOf(in.Texts[c]), m.Summary.Names[c])
			}
			m.Summary.Keywords[c] = keywordsOf(candidates)
		}
	})
}

// medianCohesion returns the cohesion of the median row's cluster.
func medianCohesion(s *store.Summary) float64 {
	order, rows := make([]int, len(s.Sizes)), int64(0)
	for c, size := range s.Sizes {
		order[c] = c
		rows += size
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(s.Cohesion[a], s.Cohesion[b]) })
	for left := rows / 2; left >= s.Sizes[order[0]] && len(order) > 1; order = order[1:] {
		left -= s.Sizes[order[0]]
	}
	return math.Max(float64(s.Cohesion[order[0]]), 1e-9)
}

// bestShare returns the share of the commonest candidate that is not plain.
func bestShare(candidates []candidate) (best float64) {
	for _, c := range candidates {
		if !c.plain {
			best = max(best, c.share)
		}
	}
	return best
}

// isMixed takes a cluster's cohesion as a multiple of the usual cohesion. The looser a cluster is, the commoner a word it needs.
func isMixed(candidates []candidate, cohesion float64) bool {
	best := bestShare(candidates)
	return len(candidates) > 0 && (best < leastShare/2 || best < leastShare && cohesion < 1 || best < 2*leastShare && cohesion < 0.6)
}

// nameFrom joins the phrases of the candidates that are worth most and common enough.
func nameFrom(candidates []candidate, finder *phraseFinder) string {
	best := bestShare(candidates)
	least := min(max(ofBestShare*best, leastShare), highShare)
	if best < leastShare { // The cluster is a broad subject.
		least = best * 3 / 4
	}
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return c.plain || c.share < least })
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.worth, a.worth) })
	var name parts
	var scrap string // the best phrase that is left out
	for _, c := range candidates {
		if len(name) == mostParts {
			break
		}
		phrase := finder.phraseOf(c, min(least, leastShare))
		if finder.isScrap(c, phrase.text) || finder.tokenizer != nil && isForeignLink(phrase.text) {
			scrap = cmp.Or(scrap, phrase.text)
			continue
		}
		name = name.with(phrase)
		if c.keyword != nil {
			c.keyword.Text = phrase.text
		}
	}
	if name == nil && scrap != "" && finder.isAllFillers(scrap) {
		return Mixed
	}
	return cmp.Or(name.String(), scrap)
}

// keywordsOf returns the keywords of the strongest candidates.
func keywordsOf(candidates []candidate) (keywords []store.Keyword) {
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.weight, a.weight) })
	for at, c := range candidates {
		if c.keyword != nil && (at < keptKeywords || c.keyword.Text != "") {
			keywords = append(keywords, *c.keyword)
		}
	}
	return keywords
}
