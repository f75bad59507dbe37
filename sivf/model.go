package sivf

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/internal/assign"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/store"
)

// Model is fitted centroids. It is safe for concurrent use.
type Model struct {
	handle

	lock     sync.Mutex
	assigner *assign.Assigner // of the last engine that was asked for
	engine   Engine

	used atomic.Pointer[[]csr.Count] // the columns that any centroid has, once they are needed
}

type handle = store.Handle[store.Model]

func modelOf(stored *store.Model) *Model { return &Model{handle: store.Hold(stored)} }

func (m *Model) stored() *store.Model { return store.Open(m) }

// NewModel returns a model of the given centroids, one a row.
func NewModel(centroids Rows) (*Model, error) {
	m, _, err := convert(centroids)
	if err == nil {
		err = m.Check()
	}
	if err != nil {
		return nil, err
	}
	if m.Rows() == 0 {
		return nil, errors.New("there are no centroids")
	}
	own := &csr.Matrix{Cols: m.Cols}
	for c := range m.Rows() {
		own.Append(m.Row(c))
	}
	return modelOf(&store.Model{Centroids: own, Space: *plainSpace(m.Cols), Summary: store.Summary{Sizes: make([]int64, m.Rows())}}), nil
}

// Load reads a model that Save or the sivf command wrote.
func Load(in io.Reader) (*Model, error) {
	stored, err := store.ReadModel(in)
	if err != nil {
		return nil, err
	}
	return modelOf(stored), nil
}

// Save writes the model in the format of the sivf command.
func (m *Model) Save(out io.Writer) error { return m.stored().Write(out) }

// Dims returns the numbers of clusters and of the columns of [Model.Centroids].
func (m *Model) Dims() (k, cols int) {
	return m.stored().Centroids.Rows(), m.stored().Space.PublicCols()
}

// Centroids returns a copy of the centroids, one a row.
//
// If the model was fitted with a weighting, as on text, they are in weighted terms, and
// [NewAssigner] would compare them with unweighted rows. Use [Model.Assigner].
func (m *Model) Centroids() *Matrix { return (*Matrix)(m.stored().Space.Publish(m.stored().Centroids)) }

// FeatureIDs returns nil unless the model's input had feature ids from 2^31-2 up,
// as hashing makes them. A [Matrix] cannot hold such ids, so the columns of
// [Model.Centroids] are then the features in use, and this gives the id of each.
// Predict still takes rows by their ids: from a corpus, or in [CSR] with uint64 indices.
func (m *Model) FeatureIDs() (ids []uint64) {
	space := &m.stored().Space
	for col := 0; space.Wide() && col < space.Cols; col++ {
		ids = append(ids, space.ID(int32(col)))
	}
	return ids
}

// Vocabulary returns the word of each column, or nil if the model has no words. With
// stemming these are the stems; [Model.TopTerms] gives whole words.
func (m *Model) Vocabulary() []string { return m.stored().Space.Vocabulary() }

// WithVocabulary returns a model like m that has a word for each column, for
// [Model.TopTerms] and the command's report. A model of text cannot take other words.
func (m *Model) WithVocabulary(words []string) (*Model, error) {
	named := *m.stored()
	if named.Space.ByWord() {
		return nil, errors.New("the model's words are those of the text that it was fitted on")
	}
	if cols := named.Space.PublicCols(); len(words) != cols {
		return nil, fmt.Errorf("%d words for %d columns", len(words), cols)
	}
	if col := slices.IndexFunc(words, func(word string) bool { return strings.Contains(word, "\n") }); col >= 0 {
		return nil, fmt.Errorf("the word of column %d has a line break", col)
	}
	named.Space.Words = nil
	named.Summary.Names, named.Summary.Keywords = nil, nil
	for col := range int32(named.Space.Cols) {
		named.Space.Words = append(named.Space.Words, words[named.Space.PublicColumn(col)])
	}
	return modelOf(&named), nil
}

// WithNames returns a model like m in which some clusters have names that people have given them. The names last
// through updates, and are shown wherever a name is. An empty name gives a cluster back the name that sivf makes.
func (m *Model) WithNames(names map[int]string) (*Model, error) {
	named := *m.stored()
	given := make([]string, named.Centroids.Rows())
	copy(given, named.Summary.Given)
	for _, cluster := range slices.Sorted(maps.Keys(names)) {
		if cluster < 0 || cluster >= len(given) {
			return nil, fmt.Errorf("there is no cluster %d: the model's are 0 to %d", cluster, len(given)-1)
		}
		if !utf8.ValidString(names[cluster]) {
			return nil, fmt.Errorf("the name of cluster %d is not UTF-8", cluster)
		}
		given[cluster] = strings.Join(strings.Fields(names[cluster]), " ")
	}
	named.Summary.Given = given
	if slices.Max(given) == "" {
		named.Summary.Given = nil
	}
	return modelOf(&named), nil
}

// WithoutExcerpts returns a model like m whose typical rows quote no text.
func (m *Model) WithoutExcerpts() *Model {
	plain := *m.stored()
	plain.Summary.Typical = slices.Clone(plain.Summary.Typical)
	for c, examples := range plain.Summary.Typical {
		plain.Summary.Typical[c] = slices.Clone(examples)
		for at := range examples {
			plain.Summary.Typical[c][at].Excerpt = ""
		}
	}
	return modelOf(&plain)
}

// Sizes returns how many rows the fit put in each cluster.
func (m *Model) Sizes() []int64 { return slices.Clone(m.stored().Summary.Sizes) }

// TopTerms names the n largest values of a cluster's centroid, largest first, by
// their words or else their column numbers. It returns nil if there is no such cluster.
func (m *Model) TopTerms(cluster, n int) []string {
	if k, _ := m.Dims(); cluster < 0 || cluster >= k || n < 1 {
		return nil
	}
	names := []string{}
	for _, term := range m.stored().Strongest(cluster, n) {
		names = append(names, m.stored().Space.Name(term.Index))
	}
	return names
}

// Summary is what a model remembers of its fit.
type Summary struct {
	Input     string // the name of a corpus's first file
	Rows      int64
	Terms     int    // the columns that were kept
	Weighting string // "none", "tfidf" or "topical"
	Language  string // whose rules split the text into words, as corpus.Options.Language takes it; "" unless the rows were text
	Objective float64
	Converged bool
	History   []Iteration // with their Number, Refining, Moved and Objective
	Names     []string    // of the clusters; for a model that was not fitted on words, only the names of [Model.WithNames], or nil
	Cohesion  []float32   // the mean similarity of each cluster's rows; nil if the model does not hold it
	Typical   [][]Example // of each cluster, best first; nil unless the rows were a corpus
}

// Example is a row that is close to its centroid. Where rows have words, the examples of a cluster are chosen to differ.
type Example struct {
	Row        int64 // in the input, from 0
	Similarity float32
	ID         string // "" if the input has no ids, and no column that evidently holds some
	Excerpt    string // its passage that is richest in the cluster's terms; "" unless the corpus was read with Excerpts
	Place      string // where people see the row, such as "row 3466" of a spreadsheet; "" if that is not known
}

// Summary describes the fit that made the model.
func (m *Model) Summary() Summary {
	s := &m.stored().Summary
	summary := Summary{Input: s.Input, Rows: s.Rows, Terms: m.stored().Space.Cols, Objective: s.Objective, Converged: s.Converged, Cohesion: slices.Clone(s.Cohesion)}
	summary.Names = s.ShownNames()
	if m.stored().Space.Text {
		summary.Language = cmp.Or(m.stored().Space.Language, "none")
	}
	summary.Weighting = string(m.stored().Space.Weighting())
	for i, step := range s.History {
		summary.History = append(summary.History, Iteration{Number: i + 1, Refining: step.Refining, Moved: step.Moved, Objective: step.Objective})
	}
	for _, stored := range s.Typical {
		list := slices.Grow([]Example(nil), len(stored))
		for _, e := range stored {
			list = append(list, Example(e))
		}
		summary.Typical = append(summary.Typical, list)
	}
	return summary
}
