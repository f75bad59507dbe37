package corpus

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/store"
)

// This file puts rows in the terms of a model.

// follow has the builder read as a model's input was read.
func (b *builder) follow(model *store.Model) error {
	space := &model.Space
	b.model = space
	b.Stem, b.Ngrams, b.CharNgrams, b.NoNumbers = space.Stem, space.Ngrams, space.CharNgrams, space.NoNumbers
	b.unknownTerms = unknownTerms{}
	// A batch must repay loading the centroids' panels.
	b.batchEntries = min(max(2*len(model.Centroids.Values), leastBatch), mostBatch)
	if b.NewTerms || len(b.By) > 0 {
		b.continueFacets(model.Summary.Breakdowns)
	}
	if b.Stem != "" && !slices.Contains(Languages(), b.Stem) {
		return fmt.Errorf("the model is stemmed as %q, which this release cannot do; upgrade sivf", b.Stem)
	}
	return nil
}

func spellingOf(space *store.Space) words.Spelling {
	if space.Filter == nil {
		return words.Earlier
	}
	return words.Spelling(space.Filter.Spelling)
}

// A stream's batch has from 8 to 64 MB of entries.
const leastBatch, mostBatch = 1 << 20, 8 << 20

// modelColumns returns the model's column of each key, or -1, and the keys that are in use.
func (b *builder) modelColumns() (columns []int32, keys []csr.Count) {
	if b.Stem != "" {
		b.stemRows()
	}
	keys = b.keys()
	if !b.byWord() {
		return b.mapKeys(keys, func(key int32) (int, bool) { return b.model.Column(b.idOf(key)) }), keys
	}
	// A stream's batches share most of their words, so each is looked up only once.
	const unseen = -2
	for len(b.columnsOfWords) < b.m.Cols {
		b.columnsOfWords = append(b.columnsOfWords, unseen)
	}
	fresh := slices.DeleteFunc(slices.Clone(keys), func(key csr.Count) bool { return b.columnsOfWords[key.Column] != unseen })
	found := columnsOf(b, fresh, b.model.Words, b.wordOf)
	for _, key := range fresh {
		b.columnsOfWords[key.Column] = found[key.Column]
	}
	return b.columnsOfWords, keys
}

// takeForModel empties the builder into a dataset of the model's space, and counts the unknown terms.
func (b *builder) takeForModel() *store.Dataset {
	columns, keys := b.modelColumns()
	isUnknown := b.noteUnknown(keys, columns)
	if b.Novelty {
		b.shares = b.knownShares(columns, isUnknown)
	}
	return b.take(b.model, columns)
}

// takeForUpdate empties the builder into a dataset of counts that has all its terms, but for those that the model
// lacks on purpose. Not collective.
func (b *builder) takeForUpdate() *store.Dataset {
	space := &store.Space{Text: b.model.Text, IndexBase: b.model.IndexBase, Reading: b.model.Reading, Width: b.width}
	var shown map[string]string
	if b.Stem != "" {
		shown = b.commonestWords()
	}
	known, keys := b.modelColumns()
	keys = slices.DeleteFunc(keys, func(key csr.Count) bool {
		// A column that the model has no name for, and an index below its base, stand for no term.
		isNoTerm := !b.byWord() && (b.reordered || b.idOf(key.Column) == math.MaxUint64)
		return known[key.Column] < 0 && (isNoTerm || b.isLeftOut(key.Column))
	})
	all := [2]float64{0, math.Inf(1)}
	if !b.byWord() {
		ids, counts := featuresOf(keys, b.idOf)
		space.IDs, _, _ = merge(ids, counts, all)
		space.Cols = len(space.IDs)
		return b.take(space, columnsOf(b, keys, space.IDs, b.idOf))
	}
	words, counts := featuresOf(keys, b.wordOf)
	space.Words, _, _ = merge(words, counts, all)
	space.Cols, space.Width = len(space.Words), uint64(len(space.Words))
	for col := 0; shown != nil && col < space.Cols; col++ {
		space.Shown = append(space.Shown, shown[space.Words[col]])
	}
	return b.take(space, columnsOf(b, keys, space.Words, b.wordOf))
}

// mostStreamedWords is how many words a stream keeps numbers for. Most are met only once, so memory would otherwise follow the input.
func (b *builder) mostStreamedWords() int { return b.model.Cols + b.model.Cols/4 + 1<<17 }

// limitWords bounds a counter's vocabulary, when it has no rows. If no word but the model's can
// matter, it has only those from now on, which is faster too. Otherwise it starts anew.
func (c *counter) limitWords() {
	if c.grams == nil {
		c.entries += c.misses
		c.unknown += c.misses
	}
	c.misses = 0
	canFreeze := c.model.Text && c.Stem == "" && !c.Novelty
	switch words := len(c.local.words); {
	case c.local.frozen:
	case canFreeze && words > c.model.Cols/4+1<<15:
		leftOut := slices.Collect(maps.Keys(builtInStopWords()))
		if c.model.Filter != nil {
			leftOut = c.model.Filter.TooCommon
		}
		c.forgetWords()
		for _, word := range slices.Concat(c.model.Words, leftOut) {
			c.local.numberOf(word)
		}
		c.local.frozen = true
	case words > c.mostStreamedWords():
		c.forgetWords()
	}
}

// forgetKeys starts the numbering of words and large ids anew if it has grown large. The builder must have no rows.
func (b *builder) forgetKeys() {
	if len(b.largeIDs) > b.mostStreamedWords() {
		b.largeKeys, b.largeIDs = nil, nil
	}
	if b.wordCount() > 2*b.mostStreamedWords() && b.triplets == nil {
		b.words = newDictionary()
		b.stems = stems{}
		b.columnsOfWords = nil
	}
}
