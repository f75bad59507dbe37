package corpus

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// manyDocuments is where words of a single document are dropped by default.
// They cannot make two documents alike, and are half of any large vocabulary.
const manyDocuments = 100

// makeSpace agrees the columns with the other ranks. It returns the column of
// each key, or -1. path is where to look for a UCI vocabulary.
func (b *builder) makeSpace(path string) (space store.Space, columns []int32, err error) {
	// A rank with no rows has seen no format.
	known := ranks.All(b.group, []int64{int64(slices.Index(detect.All, b.format))})
	if at := slices.Max(known); at >= 0 {
		b.format = detect.All[at]
	}
	if slices.ContainsFunc(known, func(at int64) bool { return at >= 0 && detect.All[at].IsText() != b.format.IsText() }) {
		return space, nil, errors.New("some inputs are text and some are matrices")
	}
	keys := b.keys()
	_, rows := ranks.Place(b.group, int(b.rows))
	var frequencies []int64
	if space.Text = b.format.IsText(); space.Text {
		if b.counters = nil; b.group.Size() == 1 { // Most words are too rare, and need not be sorted.
			least := b.frequencyRange(rows)[0]
			keys = slices.DeleteFunc(keys, func(key csr.Count) bool { return float64(key.N) < least })
		}
		space.Words, frequencies = b.agreeWords(keys, rows)
		space.Width = uint64(len(space.Words))
		columns = columnsOf(b.m.Cols, keys, space.Words, b.wordOf)
	} else {
		ids, counts := featuresOf(keys, b.idOf)
		ids, counts = ranks.All(b.group, ids), ranks.All(b.group, counts)
		if err := b.settleBase(&space, ids); err != nil {
			return space, nil, fmt.Errorf("%s: %w", path, err)
		}
		space.IDs, frequencies = merge(ids, counts, b.frequencyRange(rows))
		columns = columnsOf(b.m.Cols, keys, space.IDs, b.idOf)
		for col := range space.IDs {
			space.IDs[col] -= space.IndexBase
		}
		if space.Words, err = b.nameColumns(&space, path); err != nil {
			return space, nil, err
		}
	}
	space.Cols = len(frequencies)
	if counts := space.Text || b.format == detect.UCI; b.Weighting == "tfidf" || b.Weighting != "none" && counts {
		space.Sublinear, space.IDF = !b.LinearTF, make([]float64, len(frequencies))
		for col, frequency := range frequencies {
			space.IDF[col] = store.SmoothIDF(rows, frequency)
		}
	}
	return space, columns, nil
}

func (b *builder) agreeWords(keys []csr.Count, rows int64) ([]string, []int64) {
	words, counts := featuresOf(keys, b.wordOf)
	return merge(ranks.AllStrings(b.group, words), ranks.All(b.group, counts), b.frequencyRange(rows))
}

// frequencyRange is the least and most documents that a column may be in. As
// in scikit-learn, a fraction is a share of the documents.
func (b *builder) frequencyRange(rows int64) [2]float64 {
	limits := [2]float64{b.MinDF, cmp.Or(b.MaxDF, math.Inf(1))}
	if b.MinDF == 0 && b.format.IsText() && rows >= manyDocuments {
		limits[0] = 2
	}
	for i, limit := range limits {
		if limit < 1 || i == 1 && limit == 1 {
			limits[i] = limit * float64(rows)
		}
	}
	return limits
}

func featuresOf[F cmp.Ordered](keys []csr.Count, feature func(key int32) F) ([]F, []int64) {
	features, counts := make([]F, len(keys)), make([]int64, len(keys))
	for i, key := range keys {
		features[i], counts[i] = feature(key.Column), int64(key.N)
	}
	return features, counts
}

// merge sorts features, adds up the counts of repeats, and keeps those within limits.
func merge[F cmp.Ordered](features []F, counts []int64, limits [2]float64) ([]F, []int64) {
	entries := make([]csr.Entry[F], len(features))
	for i, feature := range features {
		entries[i] = csr.Entry[F]{Index: feature, Value: float64(counts[i])}
	}
	slices.SortFunc(entries, func(a, b csr.Entry[F]) int { return cmp.Compare(a.Index, b.Index) })
	features, counts = features[:0], counts[:0]
	for _, e := range csr.Tidy(entries) {
		if e.Value >= limits[0] && e.Value <= limits[1] {
			features, counts = append(features, e.Index), append(counts, int64(e.Value))
		}
	}
	return features, counts
}

// columnsOf finds the features of some of n keys among the sorted ones.
func columnsOf[F cmp.Ordered](n int, keys []csr.Count, sorted []F, feature func(key int32) F) []int32 {
	return mapKeys(n, keys, func(key int32) (int, bool) { return slices.BinarySearch(sorted, feature(key)) })
}

func mapKeys(n int, keys []csr.Count, column func(key int32) (int, bool)) []int32 {
	columns := slices.Repeat([]int32{-1}, n)
	for _, key := range keys {
		if col, ok := column(key.Column); ok {
			columns[key.Column] = int32(col)
		}
	}
	return columns
}

// settleBase sets the space's width, and svmlight's index base: 1 unless index
// 0 occurs, or indices are so large that they must be hashes.
func (b *builder) settleBase(space *store.Space, ids []uint64) error {
	space.Width = slices.Max(ranks.All(b.group, []uint64{b.width}))
	declared := ranks.Any(b.group, b.zeroBased)
	if !b.streams() || len(ids) == 0 {
		return nil
	}
	lowest, highest := slices.Min(ids), slices.Max(ids)
	if b.IndexBase == "1" && lowest == 0 {
		return errors.New("index 0 occurs, but --index-base is 1")
	}
	if b.IndexBase == "1" || b.IndexBase != "0" && !declared && lowest > 0 && highest <= math.MaxInt32 {
		space.IndexBase = 1
	}
	space.Width = min(highest-space.IndexBase, math.MaxUint64-1) + 1
	return nil
}

// nameColumns reads the vocabulary that was given, or that lies beside a UCI file.
func (b *builder) nameColumns(space *store.Space, input string) ([]string, error) {
	path := b.Vocabulary
	if path == "" && b.format == detect.UCI && !b.Transpose {
		path = vocabularyBeside(input)
	}
	if path == "" {
		return nil, nil
	}
	lines, err := source.ReadLines(path, b.Encoding)
	if err != nil {
		return nil, err
	}
	words := make([]string, len(space.IDs))
	for col, id := range space.IDs {
		if id >= uint64(len(lines)) {
			return nil, fmt.Errorf("%s: the vocabulary has %d lines, but %s uses column %d", path, len(lines), input, id+1)
		}
		words[col] = lines[id]
	}
	return words, nil
}

// vocabularyBeside knows UCI's names, vocab.X for docword.X, and gensim's X.vocab.
func vocabularyBeside(input string) string {
	folder, name := filepath.Split(input)
	for _, name := range []string{name, strings.TrimSuffix(name, filepath.Ext(name))} {
		candidates := []string{name + ".vocab"}
		if rest, ok := strings.CutPrefix(name, "docword"); ok {
			candidates = append(candidates, "vocab"+rest)
		}
		for _, candidate := range candidates {
			if _, err := os.Stat(folder + candidate); err == nil {
				return folder + candidate
			}
		}
	}
	return ""
}

// modelColumns returns the model's column of each key, or -1.
func (b *builder) modelColumns() []int32 {
	space, base, keys := b.model, uint64(0), b.keys()
	if space.Text {
		return columnsOf(b.m.Cols, keys, space.Words, b.wordOf)
	}
	if b.streams() && (b.IndexBase == "1" || b.IndexBase != "0" && space.IndexBase == 1) {
		base = 1
	}
	return mapKeys(b.m.Cols, keys, func(key int32) (int, bool) { return b.model.Column(b.idOf(key) - base) })
}
