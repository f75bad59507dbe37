package naming

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// A term that most of a cluster's rows lack is plain if it is a number, or if it is under leastLift times as
// strong there as in all rows and is mostly found elsewhere. Such are "said" and "used".
const leastLift = 3

// source returns the candidates for a cluster's name. The finder has read its documents.
type source func(cluster int, finder *phraseFinder) []candidate

// termCandidates offers the centroids' strongest terms. A term is worth more if other clusters have little of it,
// so that neighbours get different names.
func termCandidates(m *store.Model, strong [][]store.Keyword) source {
	totals, lengths := m.ColumnSums(), 0.0
	for c := range strong {
		lengths += m.Summary.Length(c)
	}
	return func(c int, _ *phraseFinder) (candidates []candidate) {
		slices.SortFunc(strong[c], func(a, b store.Keyword) int { return cmp.Compare(a.Column, b.Column) })
		for at := range strong[c] {
			keyword := &strong[c][at]
			word, weight := m.Space.Name(keyword.Column), m.Value(c, keyword.Column)
			isRun := m.Space.Ngrams > 1 && strings.Contains(word, " ") // Its words are terms too, and lead to it.
			if weight <= 0 || keyword.Rows == 0 || isRun {
				continue
			}
			share := float64(keyword.Rows) / float64(m.Summary.Sizes[c])
			own, telling := weight*m.Summary.Length(c)/totals[keyword.Column], m.Space.Telling(keyword.Column)
			isEverywhere := own < min(0.5, leastLift*m.Summary.Length(c)/lengths)
			candidates = append(candidates, candidate{
				word: word, share: share, weight: weight, worth: weight * math.Sqrt(math.Sqrt(own)) * telling,
				plain: share < 0.5 && (isEverywhere || telling < 1), keyword: keyword,
			})
		}
		return candidates
	}
}

// wordCandidates is for terms that are no words. It offers the words that most of a cluster's documents have, and few others.
func wordCandidates(in Input) source {
	const most = 24
	finder, all, documents := phraseFinder{tokenizer: in.Tokenizer.Twin()}, map[uint64]int{}, 0
	for _, texts := range in.Texts {
		finder.read(texts)
		documents += len(texts)
		for _, word := range finder.words() {
			all[word.key] += word.documents
		}
	}
	return func(c int, finder *phraseFinder) (candidates []candidate) {
		for _, word := range finder.words() {
			share := float64(word.documents) / float64(len(in.Texts[c]))
			weight := share * machine.Log(float64(1+documents)/float64(all[word.key]))
			own := float64(word.documents) / float64(all[word.key])
			candidates = append(candidates, candidate{word: word.text, share: share, weight: weight, worth: weight * math.Sqrt(own)})
		}
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.worth, a.worth) })
		candidates = candidates[:min(len(candidates), most)]
		// A spelling that few have, or a word that many clusters have, would only blur the name.
		bar := 0.0
		if len(candidates) > 0 {
			bar = candidates[0].worth / 2
		}
		return slices.DeleteFunc(candidates, func(c candidate) bool { return c.worth < bar })
	}
}
