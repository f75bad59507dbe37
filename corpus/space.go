package corpus

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// makeSpace agrees the columns with the other ranks. It returns the column of
// each key, or -1. path is where to look for a UCI vocabulary. Collective.
func (b *builder) makeSpace(path string) (space *store.Space, columns []int32, err error) {
	err = b.agreeOnContent()
	if err != nil {
		return nil, nil, err
	}
	space = &store.Space{Text: b.content == detect.Documents, Reading: b.reading, Filter: &store.Filter{MinDF: b.MinDF}}
	_, rows := ranks.Place(b.group, int(b.rows))
	var frequencies []int64
	if b.byWord() {
		columns, frequencies = b.agreeOnWords(space, rows)
	} else {
		columns, frequencies, err = b.agreeOnIDs(space, rows, path)
	}
	if err != nil {
		return nil, nil, err
	}
	space.Cols = len(frequencies)
	if weighting := b.weighting(); weighting != store.Unweighted {
		space.SetWeighting(weighting, !b.LinearTF, store.SmoothIDF(rows, frequencies))
	}
	return space, columns, nil
}

// weighting returns the one in which the corpus shows its rows.
func (b *builder) weighting() store.Weighting {
	switch {
	case !b.autoWeighting():
		return store.Weighting(b.Weighting)
	case b.content == detect.Documents || b.format == detect.UCI:
		return store.TFIDF
	}
	return store.Unweighted
}

// agreeOnContent gives every rank what the first one with an input has found. Collective.
func (b *builder) agreeOnContent() error {
	type found struct {
		Content detect.Content
		Format  detect.Format
		Reading store.Reading
	}
	mine, _ := json.Marshal(found{b.content, b.format, b.reading}) // These are numbers and strings.
	var first found
	for _, message := range ranks.Share(b.group, mine) {
		var theirs found
		_ = json.Unmarshal(message, &theirs) // It was encoded just as mine was.
		if first.Content == 0 {
			first = theirs
		}
		if theirs.Content != 0 && (theirs.Content != first.Content || theirs.Format != first.Format && first.Content == detect.Numbers) {
			return errors.New("the inputs are of different kinds")
		}
	}
	b.content, b.format, b.reading = first.Content, first.Format, first.Reading
	return nil
}

// agreeOnWords gives the space its words. It returns the column of each key, and
// the number of rows that have each column. Collective.
func (b *builder) agreeOnWords(space *store.Space, rows int64) (columns []int32, frequencies []int64) {
	b.counters = nil
	var shown map[string]string
	if space.Named = !space.Text; b.Stem != "" {
		shown = b.commonestWords()
		b.stemRows()
	}
	space.Stem, space.Grams = b.Stem, b.grams()
	if space.Text {
		space.Filter.Spelling = string(b.spelling)
	}
	if b.Stem != "" || space.HasGrams() {
		space.StopWords = b.stopWords
	} else {
		space.Filter.StopWords = b.stopWords
	}
	keys, limits := b.keys(), b.frequencyRange(rows)
	if b.group.Size() == 1 { // Most words are too rare, and need not be sorted.
		keys = slices.DeleteFunc(keys, func(key csr.Count) bool { return float64(key.N) < limits[0] })
	}
	words, counts := featuresOf(keys, b.wordOf)
	space.Words, frequencies, space.Filter.TooCommon = merge(ranks.AllStrings(b.group, words), ranks.All(b.group, counts), limits)
	for col := 0; shown != nil && col < len(space.Words); col++ {
		space.Shown = append(space.Shown, shown[space.Words[col]])
	}
	space.Width = uint64(len(space.Words))
	return columnsOf(b, keys, space.Words, b.wordOf), frequencies
}

// agreeOnIDs is agreeOnWords for a matrix. Collective.
func (b *builder) agreeOnIDs(space *store.Space, rows int64, path string) (columns []int32, frequencies []int64, err error) {
	keys := b.keys()
	ids, counts := featuresOf(keys, b.idOf)
	ids, counts = ranks.All(b.group, ids), ranks.All(b.group, counts)
	err = b.settleBase(space, ids)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	space.IDs, frequencies, ids = merge(ids, counts, b.frequencyRange(rows))
	for _, id := range ids {
		space.Filter.TooCommon = append(space.Filter.TooCommon, fmt.Sprint(id-space.IndexBase))
	}
	slices.Sort(space.Filter.TooCommon)
	columns = columnsOf(b, keys, space.IDs, b.idOf)
	for col := range space.IDs {
		space.IDs[col] -= space.IndexBase
	}
	return columns, frequencies, b.nameColumns(space, path)
}

// frequencyRange is the least and most documents that a column may be in. As
// in scikit-learn, a fraction is a share of the documents.
func (b *builder) frequencyRange(rows int64) [2]float64 {
	most := cmp.Or(b.MaxDF, math.Inf(1))
	if most <= 1 {
		most *= float64(rows)
	}
	return [2]float64{store.LeastRows(b.MinDF, b.content == detect.Documents, rows), most}
}

func featuresOf[F cmp.Ordered](keys []csr.Count, feature func(key int32) F) ([]F, []int64) {
	features, counts := make([]F, len(keys)), make([]int64, len(keys))
	for i, key := range keys {
		features[i], counts[i] = feature(key.Column), int64(key.N)
	}
	return features, counts
}

// merge sorts features, adds up the counts of repeats, and keeps those within limits. It also returns those above them.
func merge[F cmp.Ordered](features []F, counts []int64, limits [2]float64) (kept []F, keptCounts []int64, above []F) {
	entries := make([]csr.Entry[F], len(features))
	for i, feature := range features {
		entries[i] = csr.Entry[F]{Index: feature, Value: float64(counts[i])}
	}
	slices.SortFunc(entries, func(a, b csr.Entry[F]) int { return cmp.Compare(a.Index, b.Index) })
	features, counts = features[:0], counts[:0]
	for _, e := range csr.Tidy(entries) {
		if e.Value > limits[1] {
			above = append(above, e.Index)
		} else if e.Value >= limits[0] {
			features, counts = append(features, e.Index), append(counts, int64(e.Value))
		}
	}
	return features, counts, above
}

// columnsOf finds the features of some of the builder's keys among the sorted ones.
func columnsOf[F cmp.Ordered](b *builder, keys []csr.Count, sorted []F, feature func(key int32) F) []int32 {
	return b.mapKeys(keys, func(key int32) (int, bool) { return slices.BinarySearch(sorted, feature(key)) })
}

// mapKeys returns the column of each key, or -1. column is called on several goroutines.
func (b *builder) mapKeys(keys []csr.Count, column func(key int32) (int, bool)) []int32 {
	columns := slices.Repeat([]int32{-1}, b.m.Cols)
	machine.For(b.Threads, len(keys), 1024, func(_, lo, hi int) {
		for _, key := range keys[lo:hi] {
			if col, ok := column(key.Column); ok {
				columns[key.Column] = int32(col)
			}
		}
	})
	return columns
}
