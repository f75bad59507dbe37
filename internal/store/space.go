package store

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/internal/csr"
)

// Space says what the columns of a matrix stand for and how values are
// weighted, so that new input can be put in the same terms.
type Space struct {
	Text      bool   `json:"text"`       // columns are words of documents
	Width     uint64 `json:"width"`      // columns in the input, used or not; at most 2^64-1
	IndexBase uint64 `json:"index_base"` // what svmlight input adds to an id
	Sublinear bool   `json:"sublinear_tf"`
	Topical   bool   `json:"topical,omitempty"` // from version 3 of the model

	Reading
	Filter *Filter `json:"filter,omitempty"` // nil in an older model, and in a model of a plain matrix

	Cols  int       `json:"-"` // the columns in use, which the matrix has too
	IDs   []uint64  `json:"-"` // of each column, zero-based and ascending; nil if they are 0, 1, 2...
	Words []string  `json:"-"` // of each column, or nil; ascending if ByWord
	IDF   []float64 `json:"-"` // of each column, or nil
	Shown []string  `json:"-"` // for each stem, its most frequent word; nil without stemming
}

// Reading is what version 2 of the model adds: how the input was read, where a new
// input must be read likewise.
type Reading struct {
	Named     bool     `json:"named_terms,omitempty"` // columns are the names of terms, in vectors or triplets
	Stem      string   `json:"stem,omitempty"`        // a language
	StopWords []string `json:"stop_words,omitempty"`  // only with Stem or Grams, where they shape other terms
	Columns   []string `json:"columns,omitempty"`     // of a table
	NoHeader  bool     `json:"no_header,omitempty"`
	Sheet     string   `json:"sheet,omitempty"`    // of a workbook, if the user named it
	Language  string   `json:"language,omitempty"` // the rules for words, from version 6; "" for --language none
	Grams
}

// LogLanguage is the Language of log lines.
const LogLanguage = "log"

// Filter says which terms a fit left out or took for others, so that an update does too.
type Filter struct {
	StopWords   []string `json:"stop_words,omitempty"`   // unless Reading has them
	TooCommon   []string `json:"too_common,omitempty"`   // words, stems or decimal ids, ascending
	MinDF       float64  `json:"min_df,omitempty"`       // as it was given
	MaxDF       float64  `json:"max_df,omitempty"`       // likewise; an older model lacks it
	Spelling    string   `json:"spelling,omitempty"`     // which letters count as the same
	EvidentTags bool     `json:"evident_tags,omitempty"` // only evident tags were dropped from lines and cells; an older model lacks it
}

// LeastRows returns in how many of some rows a term must be, by --min-df. As in scikit-learn, a fraction is a share. By default,
// the words of a single document are dropped from 100 documents up: they cannot make two alike, and are half of any large vocabulary.
func LeastRows(minDF float64, isText bool, rows int64) float64 {
	switch {
	case minDF == 0 && isText && rows >= 100:
		return 2
	case minDF < 1:
		return minDF * float64(rows)
	}
	return minDF
}

// MostRows returns in how many of some rows a term may be, by --max-df. Up to 1 that is a share, and 0 is no limit.
func MostRows(maxDF float64, rows int64) float64 {
	switch {
	case maxDF == 0:
		return math.Inf(1)
	case maxDF <= 1:
		return maxDF * float64(rows)
	}
	return maxDF
}

// Grams is what version 4 of the model adds: terms other than all single words.
type Grams struct {
	Ngrams     int  `json:"ngrams,omitempty"` // the most words in a run, or 0 for single words
	CharNgrams int  `json:"char_ngrams,omitempty"`
	NoNumbers  bool `json:"no_numbers,omitempty"`
}

// MostInRun is the most words or characters in a term.
const MostInRun = 16

// HasGrams reports whether terms are other than all single words.
func (g Grams) HasGrams() bool { return g != Grams{} }

func (r *Reading) isZero() bool {
	return !r.Named && r.Stem == "" && len(r.StopWords) == 0 && len(r.Columns) == 0 && !r.NoHeader && r.Sheet == ""
}

// ByWord reports whether input is matched to the columns by word, and not by ID.
func (s *Space) ByWord() bool { return s.Text || s.Named }

// IsPlain reports whether the columns are just a matrix's own columns, without ids, words or weights.
func (s *Space) IsPlain() bool { return s.IDs == nil && s.Words == nil && s.IDF == nil && !s.ByWord() }

// ID returns a column's zero-based index in the input.
func (s *Space) ID(col int32) uint64 {
	if s.IDs == nil {
		return uint64(col)
	}
	return s.IDs[col]
}

// Column returns the column of an ID, if the space has it.
func (s *Space) Column(id uint64) (int, bool) {
	if s.IDs == nil {
		return int(id), id < uint64(s.Cols)
	}
	return slices.BinarySearch(s.IDs, id)
}

// Wide reports whether IDs are too large to serve as the columns of a matrix.
func (s *Space) Wide() bool { return s.Width >= math.MaxInt32 }

// PublicCols is the number of columns that Go programs see. They know a column by
// its ID, unless the space is wide.
func (s *Space) PublicCols() int {
	if s.Wide() {
		return s.Cols
	}
	return int(s.Width)
}

// PublicColumn returns the number by which Go programs know a column.
func (s *Space) PublicColumn(col int32) int32 {
	if s.Wide() {
		return col
	}
	return int32(s.ID(col))
}

// FromPublic undoes PublicColumn, if the space has such a column.
func (s *Space) FromPublic(public int32) (int, bool) {
	if s.Wide() {
		return int(public), int(public) < s.Cols
	}
	return s.Column(uint64(public))
}

// Publish returns a copy of a matrix of this space, in the columns that Go programs see.
func (s *Space) Publish(m *csr.Matrix) *csr.Matrix {
	public := m.Clone()
	s.renumber(public)
	return public
}

// renumber puts a matrix of this space in the columns that Go programs see.
func (s *Space) renumber(m *csr.Matrix) {
	m.Cols = s.PublicCols()
	for h, col := range m.Indices {
		m.Indices[h] = s.PublicColumn(col)
	}
}

// Vocabulary returns the word of each public column, or nil if there are no words.
// Unused columns have none, and a vast run of them at the end is left off.
func (s *Space) Vocabulary() []string {
	if s.Words == nil {
		return nil
	}
	const mostUnusedAtEnd = 1 << 24
	words := make([]string, min(s.PublicCols(), int(s.PublicColumn(int32(s.Cols-1)))+mostUnusedAtEnd))
	for col, word := range s.Words {
		words[s.PublicColumn(int32(col))] = word
	}
	return words
}

// Same reports whether a row means the same in both spaces.
func (s *Space) Same(other *Space) bool {
	sameWeights := s.Sublinear == other.Sublinear && s.Topical == other.Topical
	return s == other || sameWeights && slices.Equal(s.IDF, other.IDF) && s.SameColumns(other)
}

// SameColumns reports whether each column stands for the same in both spaces.
func (s *Space) SameColumns(other *Space) bool {
	if s.ByWord() != other.ByWord() || s.Cols != other.Cols || !slices.Equal(s.IDs, other.IDs) {
		return false
	}
	return !s.ByWord() || slices.Equal(s.Words, other.Words)
}

// Name returns a column's word, or else its index. A stem is shown as a whole word, and the edge of a word in a run of characters as "_".
func (s *Space) Name(col int32) string {
	if s.CharNgrams > 0 {
		return strings.ReplaceAll(s.Words[col], " ", "_")
	}
	if s.Shown != nil {
		return withFinalSigma(s.Shown[col])
	}
	if s.Text {
		return withFinalSigma(s.Words[col])
	}
	if s.Words != nil {
		return s.Words[col]
	}
	return strconv.FormatUint(s.ID(col)+s.IndexBase, 10)
}

// withFinalSigma undoes the folding of Greek's ς, in a word or a run of words.
func withFinalSigma(term string) string {
	if !strings.Contains(term, "σ") {
		return term
	}
	return strings.TrimSuffix(strings.ReplaceAll(term+" ", "σ ", "ς "), " ")
}

// Find returns the column here that stands for the same as col does in other.
// asWritten matches svmlight's indices whatever their base, for a base that is only a guess.
func (s *Space) Find(other *Space, col int32, asWritten bool) (int, bool) {
	switch {
	case s.ByWord():
		return slices.BinarySearch(s.Words, other.Words[col])
	case asWritten:
		return s.Column(other.ID(col) + other.IndexBase - s.IndexBase)
	}
	return s.Column(other.ID(col))
}

func (s *Space) check() error {
	cols := s.Cols
	for _, n := range []int{len(s.IDs), len(s.Words), len(s.IDF), len(s.Shown)} {
		if n != 0 && n != cols {
			return errors.New("its vocabulary does not match its columns")
		}
	}
	if s.ByWord() && (len(s.Words) != cols || !slices.IsSorted(s.Words)) || !slices.IsSorted(s.IDs) || s.IndexBase > 1 {
		return errors.New("its vocabulary is out of order")
	}
	if s.HasGrams() && (!s.Text || uint(s.Ngrams) > MostInRun || uint(s.CharNgrams) > MostInRun) {
		return errors.New("its kind of terms is out of range")
	}
	if s.Language != "" && (!s.Text || s.Filter == nil) {
		return errors.New("it has a language, but no rules for text")
	}
	if cols > 0 && s.ID(int32(cols-1)) >= s.Width && s.Width < math.MaxUint64 {
		return errors.New("a column lies beyond its width")
	}
	if slices.ContainsFunc(s.IDF, func(idf float64) bool { return !(idf > 0.5 && idf < 100) }) { // It is 1 plus a logarithm, and updates divide by it.
		return errors.New("a term's weight is out of range")
	}
	return nil
}

// Telling is how much a column counts in a name or an excerpt. A number in text, such as a year, tells little.
func (s *Space) Telling(col int32) float64 {
	if s.Text && strings.Trim(s.Words[col], "0123456789") == "" {
		return 0.25
	}
	return 1
}
