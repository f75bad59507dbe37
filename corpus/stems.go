package corpus

import (
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// stems numbers the stems of the builder's words. Rows are counted by whole word
// and stemmed afterwards, so each word is stemmed once.
type stems struct {
	all   *dictionary // nil until rows are stemmed
	keyOf []int32     // the key of each word's stem
}

func (b *builder) stemAll(list []string) []string {
	stems := make([]string, len(list))
	machine.For(b.Threads, len(list), 1024, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			stems[i] = b.spelling.Stem(b.Stem, list[i])
		}
	})
	return stems
}

// stemRows turns the rows' keys into those of stems, and adds up their counts.
func (b *builder) stemRows() {
	if b.stems.all == nil {
		b.stems.all = newDictionary()
	}
	var fresh []string
	for key := len(b.stems.keyOf); key < b.wordCount(); key++ {
		fresh = append(fresh, b.words.word(int32(key)))
	}
	for _, stem := range b.stemAll(fresh) {
		b.stems.keyOf = append(b.stems.keyOf, b.stems.all.numberOf(stem))
	}
	lengths, places := make([]int32, b.m.Rows()), make([][]int32, b.Threads)
	machine.For(b.Threads, b.m.Rows(), 1024, func(w, lo, hi int) {
		placeOf := machine.Reuse(places[w], len(b.stems.all.words)) // An element is valid only if the row has that stem there.
		for i := lo; i < hi; i++ {
			keys, counts := b.m.Row(i)
			n := int32(0)
			for h, word := range keys {
				stem := b.stems.keyOf[word]
				if at := placeOf[stem]; at < n && keys[at] == stem {
					counts[at] += counts[h]
				} else {
					keys[n], counts[n], placeOf[stem], n = stem, counts[h], n, n+1
				}
			}
			lengths[i] = n
		}
		places[w] = placeOf
	})
	b.m.Shorten(lengths)
}

// commonestWords returns, for each stem, the word that most rows of all ranks have.
// It needs the rows before they are stemmed. Collective.
func (b *builder) commonestWords() map[string]string {
	list, counts := featuresOf(b.keys(), b.wordOf)
	list, counts, _ = merge(ranks.AllStrings(b.group, list), ranks.All(b.group, counts), [2]float64{0, math.Inf(1)})
	commonest, most := map[string]string{}, map[string]int64{}
	for i, stem := range b.stemAll(list) {
		if counts[i] > most[stem] {
			commonest[stem], most[stem] = list[i], counts[i]
		}
	}
	return commonest
}
