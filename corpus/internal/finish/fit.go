package finish

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/collect"
	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Fit makes a new space of the rows' terms. corpus.Options explains the fields.
type Fit struct {
	Job
	Vocabulary   string
	MinDF, MaxDF float64
	Weighting    store.Weighting // "" to go by the input
	LinearTF     bool

	guessedBase bool
	aboutBase   string
}

// Dataset returns this rank's rows. Collective.
func (f *Fit) Dataset(rows *collect.Whole) (*store.Dataset, error) {
	rows.Settle()
	space, columns, err := f.makeSpace(&rows.Rows)
	err = ranks.Agree(f.Group, err)
	if err != nil {
		return nil, err
	}
	d := f.take(&rows.Rows, space, byTable(columns))
	d.GuessedBase = f.guessedBase
	d.Undecided = f.Weighting == "" && !f.LinearTF
	if !d.Undecided {
		space.Weigh(d.Matrix, f.Reader.Threads)
	}
	f.adviseOnEmptyRows(d, rows)
	return d, f.place(d, rows)
}

// Conclude says what all ranks have found. Collective.
func (f *Fit) Conclude() Conclusion { return f.conclude(f.aboutBase) }

// makeSpace agrees the columns with the other ranks. It returns the column of each key, or -1. Collective.
func (f *Fit) makeSpace(collected *collect.Rows) (space *store.Space, columns []int32, err error) {
	r := f.Reader
	err = f.agreeOnContent()
	if err != nil {
		return nil, nil, err
	}
	space = &store.Space{Text: r.Content == detect.Documents, Reading: r.Reading, Filter: &store.Filter{MinDF: f.MinDF, MaxDF: min(f.MaxDF, math.MaxFloat64)}}
	_, rows := ranks.Place(f.Group, int(collected.Count))
	within := bounds{store.LeastRows(f.MinDF, space.Text, rows), store.MostRows(f.MaxDF, rows)}
	var frequencies []int64
	if r.ByWord() {
		columns, frequencies = f.agreeOnWords(space, &collected.Matrix, within)
	} else {
		columns, frequencies, err = f.agreeOnIDs(space, &collected.Matrix, within)
	}
	if weighting := f.weighting(); weighting != store.Unweighted {
		space.SetWeighting(weighting, !f.LinearTF, store.SmoothIDF(rows, frequencies))
	}
	return space, columns, err
}

// weighting returns the weighting in which the corpus shows its rows.
func (f *Fit) weighting() store.Weighting {
	if f.Reader.Content == detect.Documents || f.Reader.Format == detect.UCI {
		return cmp.Or(f.Weighting, store.TFIDF)
	}
	return cmp.Or(f.Weighting, store.Unweighted)
}

// agreeOnContent gives every rank what the first rank with an input has found. Collective.
func (f *Fit) agreeOnContent() error {
	r := f.Reader
	type found struct {
		Content        detect.Content
		Format         detect.Format
		Reading        store.Reading
		Language, Stem string
	}
	mine, _ := json.Marshal(found{r.Content, r.Format, r.Reading, r.Language, r.Stem}) // These are numbers and strings.
	var first found
	for _, message := range ranks.Share(f.Group, mine) {
		var theirs found
		_ = json.Unmarshal(message, &theirs) // It was encoded just as mine was.
		if first.Content == 0 {
			first = theirs
		}
		if theirs.Content != 0 && (theirs.Content != first.Content || theirs.Format != first.Format && first.Content == detect.Numbers) {
			return errors.New("the inputs are of different kinds")
		}
	}
	r.Content, r.Format, r.Reading = first.Content, first.Format, first.Reading
	r.Language, r.Stem = first.Language, first.Stem
	return nil
}

// agreeOnWords gives the space its words. It returns the column of each key, and
// the number of rows that have each column. Collective.
func (f *Fit) agreeOnWords(space *store.Space, m *csr.Matrix, within bounds) (columns []int32, rows []int64) {
	r, terms := f.Reader, f.Reader.Terms()
	var shown map[string]string
	if r.Stem != "" {
		shown = f.commonestWords(m)
		terms = newStemmer(r).stemRows(m)
	}
	space.Named, space.Stem, space.Grams = !space.Text, r.Stem, r.Grams
	if space.Text {
		space.Language, space.Filter.Spelling = r.Language, string(r.Spelling)
		space.Filter.EvidentTags = r.Markup == words.EvidentTags
	}
	if r.Stem != "" || space.HasGrams() {
		space.StopWords = r.StopWords
	} else {
		space.Filter.StopWords = r.StopWords
	}
	keys := csr.CountColumns(m, r.Threads)
	if f.Group.Size() == 1 { // Most words are too rare, and need not be sorted.
		keys = slices.DeleteFunc(keys, func(key csr.Count) bool { return float64(key.N) < within.least })
	}
	tallies := withOtherRanks(f.Group, talliesOf(keys, terms.Word, r.Threads), ranks.AllStrings)
	v := vocabularyOf(tallies, within, m.Cols, r.Threads)
	pack(v.features, r.Threads)
	setWords(space, v.features, shown)
	space.Filter.TooCommon = v.tooCommon
	return v.columns, v.rows
}

// adviseOnEmptyRows warns if many documents that are not blank have been left without a term. Collective.
func (f *Fit) adviseOnEmptyRows(d *store.Dataset, rows *collect.Whole) {
	const many = 0.05
	var withTerms int64
	for i := range d.Matrix.Rows() {
		withTerms += min(d.Matrix.Offsets[i+1]-d.Matrix.Offsets[i], 1)
	}
	counts := ranks.Sum(f.Group, []int64{rows.Written, rows.WithWords, withTerms})
	written, lostAll, lostRare := counts[0], counts[0]-counts[1], counts[1]-counts[2]
	if !d.Space.Text || lostAll+lostRare < 2 || float64(lostAll+lostRare) < many*float64(written) {
		return
	}
	advice := "their words are too rare, as names and misspellings are; --char-ngrams 3 matches parts of words, and --min-df 1 keeps rare ones"
	switch {
	case lostAll > lostRare && f.Reader.Language == store.LogLanguage:
		advice = "they have only stop words, signs, emoji or words with a digit, which are all dropped; --language other keeps the last"
	case lostAll > lostRare && f.Reader.CharNgrams == 0 && !f.Reader.NoNumbers:
		advice = "they have only stop words, single letters or signs, and emoji are dropped too; --stop-words none keeps the first, and --char-ngrams 2 the letters too"
	case lostAll > lostRare:
		advice = "they have only signs and emoji, which are dropped, or words that --no-numbers or --stop-words drop"
	case f.MaxDF > 0 || f.Reader.CharNgrams > 0:
		advice = "their terms are too rare or too common for --min-df and --max-df; --min-df 1 keeps rare ones"
	}
	if f.Group.Rank() == 0 {
		f.Reader.Warn("empty", fmt.Sprintf("%d of %d documents are left empty: %s", lostAll+lostRare, written, advice))
	}
}

// Sample is a Fit of some of an input's rows.
type Sample struct {
	*Fit
	Numbers []int64 // of the sampled rows in the input
}

// Dataset returns the rows, with their places in the whole input. Collective.
func (s Sample) Dataset(rows *collect.Whole) (*store.Dataset, error) {
	d, err := s.Fit.Dataset(rows)
	if err != nil {
		return nil, err
	}
	d.Origin, d.Numbers = store.OfSample, s.Numbers
	return d, nil
}
