package finish

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sivf-go/kmeans/corpus/internal/collect"
	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Model puts rows in the terms of the reader's model, whole or batch after batch.
type Model struct {
	Job
	Novelty  *Novelty // nil unless it is wanted
	NewTerms bool     // batches are as Update makes them

	stemmer          *stemmer
	terms            count.Terms
	words            wordIndex // of the model
	columns          memo      // of each key: the model's column, or leftOut, or unknown
	entries, unknown int64     // the entries that are not left out, and how many of them the model lacks
	first            int64     // the stored rows of earlier batches
}

// These stand in place of a column, for a term that the model lacks.
const (
	leftOut = -1 // on purpose
	chance  = -2 // a run of words, most of which are new by chance
	unknown = -3
)

// Dataset returns this rank's rows. Collective.
func (m *Model) Dataset(rows *collect.Whole) (*store.Dataset, error) {
	d := m.inModelsTerms(&rows.Rows)
	return d, m.place(d, rows)
}

// Batch returns the rows of a stream's next batch. Not collective: a stream has no ranks.
func (m *Model) Batch(rows *collect.Rows) (d *store.Dataset, err error) {
	if m.NewTerms {
		d = Update{m.Job}.inOwnTerms(rows)
	} else {
		d = m.inModelsTerms(rows)
	}
	d.First, d.Rows, d.Numbers = m.first, rows.Count, rows.Numbers
	m.first += int64(d.Matrix.Rows())
	d.Facets, err = m.readFacets(rows, d.Matrix.Rows())

	// Most words are met only once, so memory would follow the input if all kept their keys.
	if cols := m.Reader.Model.Cols; m.Reader.Terms().End() > 2*(cols+cols/4+1<<17) {
		m.Reader.ForgetKeys()
		m.stemmer, m.columns = nil, memo{}
	}
	return d, err
}

// Conclude says what all ranks have found. Collective.
func (m *Model) Conclude() Conclusion {
	c := m.conclude("")
	counts := ranks.Sum(m.Group, []int64{m.entries, m.unknown})
	if entries, unknown := counts[0], counts[1]; 2*unknown > entries {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%d%% of the input's terms are unknown to the model, and are ignored", 100*unknown/entries))
	}
	return c
}

// prepare stems the rows if the model is stemmed, and readies the look-up of their keys.
func (m *Model) prepare(rows *collect.Rows) {
	rows.Settle()
	m.terms = m.Reader.Terms()
	if m.Reader.Stem != "" {
		if m.stemmer == nil {
			m.stemmer = newStemmer(m.Reader)
		}
		m.terms = m.stemmer.stemRows(&rows.Matrix)
	}
	if m.terms.ByWord && m.words.words == nil {
		m.words = newWordIndex(m.Reader.Model.Words)
	}
	m.columns.find = m.findColumn
	m.columns.reach(rows.Matrix.Cols)
}

func (m *Model) inModelsTerms(rows *collect.Rows) *store.Dataset {
	m.prepare(rows)
	if m.Novelty != nil {
		m.Novelty.measure(&rows.Matrix, m)
	}
	counts := make([]struct {
		unknown int64
		_       machine.Padding
	}, m.Reader.Threads)
	d := m.take(rows, m.Reader.Model, func(w, _ int, keys []int32, values []float32) (kept int) {
		for h, key := range keys {
			col := m.columns.of(key)
			keys[kept], values[kept] = col, values[h]
			if col >= 0 {
				kept++
			} else if col == unknown {
				counts[w].unknown++
			}
		}
		return kept
	})
	m.entries += int64(len(d.Matrix.Values))
	for w := range counts {
		d.Unknown += counts[w].unknown
	}
	m.entries += d.Unknown
	m.unknown += d.Unknown
	d.Space.Weigh(d.Matrix, m.Reader.Threads)
	return d
}

// findColumn returns the model's column of a key, or why it has none.
func (m *Model) findColumn(key int32) int32 {
	space := m.Reader.Model
	var col int
	var known bool
	if m.terms.ByWord {
		col, known = m.words.find(m.terms.Word(key))
	} else {
		col, known = space.Column(m.terms.ID(key))
	}
	if known {
		return int32(col)
	}
	switch term := m.nameOf(key); {
	case isLeftOut(space, term):
		return leftOut
	case space.Ngrams > 1 && strings.Contains(term, " "):
		return chance
	}
	return unknown
}

// nameOf returns a key's word, or its id as text.
func (m *Model) nameOf(key int32) string {
	if m.terms.ByWord {
		return m.terms.Word(key)
	}
	return strconv.FormatUint(m.terms.ID(key), 10)
}

// isLeftOut reports whether a model lacks a term on purpose. A model that does not
// remember its stop words is taken to have dropped all that are built in.
func isLeftOut(space *store.Space, term string) bool {
	if space.Filter == nil {
		return space.Text && builtInStopWords()[term]
	}
	_, tooCommon := slices.BinarySearch(space.Filter.TooCommon, term)
	return tooCommon
}

var builtInStopWords = sync.OnceValue(func() map[string]bool {
	all := map[string]bool{}
	for _, name := range language.Names((*language.Language).HasStems) {
		for _, word := range language.Named(name).ShortList() {
			all[word] = true
		}
	}
	return all
})
