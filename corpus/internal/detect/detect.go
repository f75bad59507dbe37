// Package detect is the one place that decides what an input is: its format, and
// for a table its separator, header and columns.
//
// It looks only at the start of the input. Where the answer is evident it takes it,
// and lists it among the facts that the user is told. Where it is not, the error
// names the flag that settles it.
package detect

import (
	"fmt"

	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// Options are what the user has said, and what a model remembers.
type Options struct {
	Format   Format
	Columns  []string
	IDColumn string
	By       []string
	NoHeader bool
	Sheet    string
	Several  bool // the file is among several files

	// These are from a model, and count only where they fit the input.
	ModelColumns  []string
	ModelBy       []string // They come before By. A column that the input lacks is empty.
	ModelNoHeader bool
	ModelOfText   bool
	ModelSheet    string
	ModelFeatures []string // the names of a numeric table's columns
}

// namesColumns reports whether the options speak of a table.
func (o Options) namesColumns() bool {
	return len(o.Columns) > 0 || o.IDColumn != "" || len(o.By) > 0 || o.NoHeader
}

// Content is what an input's rows are made of.
type Content int

// The contents. The zero value is none.
const (
	Documents  Content = iota + 1
	NamedTerms         // with a weight each
	Numbers            // in numbered columns
)

func (c Content) String() string {
	return [...]string{Documents: "text", NamedTerms: "vectors of named terms", Numbers: "a matrix"}[c]
}

// Input is an open input, and all that was decided about it.
type Input struct {
	*source.Source
	Format  Format
	Content Content

	Preamble       matrix.Preamble // of svmlight
	Table          *table.Table    // of a table, which is read from its first row of data on
	Columns        []int           // of a table: the columns with the text, the numbers or the triplets
	ID             int             // of a table: its column of ids, or -1
	EvidentID      int             // of a table: a column that looks like one of ids, or -1
	By             []int           // of a table: the columns of Options.ModelBy and By, or -1
	Fields         Fields          // of JSON
	NoHeader       bool            // the table has none
	IsOneOfSeveral bool
	// ListLength is the length of the list of numbers which each row is, in the one column or field. It is 0 for other input.
	ListLength int
	// IsSparse says that each row is a list of values and a list of their indices. In a table, Columns has them in that order.
	IsSparse bool

	// Chosen names the columns with the text or vector, unless they need no naming.
	Chosen  []string
	Facts   []string // the decisions beside the format, in words
	Guessed bool     // one of them could be other than the user meant
	Doubts  []table.Doubt

	headerInDoubt bool
	mark          decimalMark
}

// HasLists reports whether each row is a dense or a sparse vector in lists of numbers.
func (in *Input) HasLists() bool { return in.ListLength > 0 || in.IsSparse }

// Decide looks at an unread source.
func Decide(s *source.Source, o Options) (in *Input, err error) {
	in = &Input{Source: s, ID: -1, EvidentID: -1, IsOneOfSeveral: o.Several}
	in.Format, err = formatOf(s, o)
	if err != nil {
		return nil, err
	}
	switch format := in.Format; {
	case format == Archive:
	case o.Sheet != "" && (s.Binary != source.Zip || !format.isTable()):
		err = s.Wrap(fmt.Errorf("--sheet is for workbooks, but the format is %s", format))
	case format.isTable():
		err = in.decideTable(o)
	case format.IsJSON():
		err = in.decideFields(o)
	case o.namesColumns():
		err = s.Wrap(fmt.Errorf("--column, --id-column, --by and --no-header are for tables and JSON, but the format is %s", format))
	case format.isMatrix():
		in.Content = Numbers
		if format == SVMLight {
			in.Preamble = matrix.ReadPreamble(s.HeadLines())
		}
	default:
		in.Content = Documents
		if o.Format == "" && format == Lines && mayBeTable(s.Head()) {
			in.doubt("lines", "it is read as a document a line, but looks like a table; --column picks one of its columns, and --format text keeps the lines")
		}
	}
	return in, err
}

func (in *Input) state(fact string) { in.Facts = append(in.Facts, fact) }

func (in *Input) guess(fact string) { in.Facts, in.Guessed = append(in.Facts, fact), true }

func (in *Input) doubt(kind, warning string) {
	in.Doubts = append(in.Doubts, table.Doubt{Kind: kind, Warning: warning})
}

// Count writes a number with its noun.
func Count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
