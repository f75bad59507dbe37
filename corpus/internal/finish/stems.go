package finish

import (
	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/dictionary"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// stemmer numbers the stems of a reader's words. Rows are counted by whole word
// and stemmed afterwards, so each word is stemmed once.
type stemmer struct {
	reader *count.Reader
	stems  *dictionary.Dictionary
	keyOf  memo // of each word's stem
}

func newStemmer(reader *count.Reader) *stemmer {
	return &stemmer{reader: reader, stems: dictionary.New(reader.Threads, nil)}
}

// stemRows turns the rows' keys into the keys of stems, and adds up their counts. It returns what the new keys stand for.
func (s *stemmer) stemRows(m *csr.Matrix) count.Terms {
	r, words := s.reader, s.reader.Terms()
	s.keyOf.find = func(key int32) int32 { return s.stems.Number(r.Words.Stem(words.Word(key))) }
	s.keyOf.reach(m.Cols)
	mergers := make([]struct {
		count.Merger
		_ machine.Padding
	}, r.Threads)
	m.Rewrite(r.Threads, func(w, _ int, keys []int32, counts []float32) int {
		for h, key := range keys {
			keys[h] = s.keyOf.of(key)
		}
		return mergers[w].Merge(keys, counts, 0)
	})
	stems := s.stems.List()
	m.Cols = stems.End()
	return count.Terms{List: stems, ByWord: true}
}

// commonestWords returns, for each stem, the word that most rows of all ranks have.
// It needs the rows before they are stemmed. Collective.
func (j Job) commonestWords(m *csr.Matrix) map[string]string {
	r := j.Reader
	tallies := withOtherRanks(j.Group, talliesOf(csr.CountColumns(m, r.Threads), r.Terms().Word, r.Threads), ranks.AllStrings)
	all := vocabularyOf(tallies, unbounded, m.Cols, r.Threads)
	stems := make([]string, len(all.features))
	machine.For(r.Threads, len(stems), 1024, func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			stems[at] = r.Words.Stem(all.features[at])
		}
	})
	commonest, most := map[string]string{}, map[string]int64{}
	for at, stem := range stems {
		if all.rows[at] > most[stem] {
			commonest[stem], most[stem] = all.features[at], all.rows[at]
		}
	}
	return commonest
}

// setWords gives a space its words. shown is from commonestWords, or nil without stemming.
func setWords(space *store.Space, words []string, shown map[string]string) {
	space.Words = words
	space.Cols, space.Width = len(words), uint64(len(words))
	for col := 0; shown != nil && col < len(words); col++ {
		space.Shown = append(space.Shown, shown[words[col]])
	}
}
