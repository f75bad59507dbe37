package detect

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// chooseColumns decides what a table's rows are made of, and from which columns.
func (in *Input) chooseColumns(o Options) (err error) {
	names := in.Table.Names
	if o.IDColumn != "" {
		id, err := resolve("--id-column", []string{o.IDColumn}, names, true)
		if err != nil {
			return err
		}
		in.ID = id[0]
	}
	in.By, err = in.resolveBy(o, names, true)
	if err != nil {
		return err
	}
	s := in.sampleTable()
	in.EvidentID = evidentID(names, len(s.rows), func(row, column int) string { return s.rows[row].Cell(column) })
	if in.choosePair(s, "column", o) {
		return nil
	}
	in.Columns, err = resolve("--column", o.Columns, names, true)
	switch {
	case err != nil:
		return err
	case in.Format == Triplets:
		return in.chooseTriplets(s)
	case in.chooseList(s, "column", o):
		return nil
	case in.Format == Dense:
		return in.chooseNumbers(s, o)
	case o.ModelOfText || len(in.Columns) > 0 || !s.areNumbers():
		in.Content = Documents
		in.Columns, err = in.chooseText(s, "column", o)
		if at := slices.IndexFunc(in.Columns, s.headerIsLikeItsCells); at >= 0 {
			in.doubt("header", fmt.Sprintf("the first line, %.40q, is taken as the header; give --no-header if it is a document", names[in.Columns[at]]))
		}
		return err
	}
	switch s.asTriplets() {
	case likely:
		return errors.New("these could be rows of numbers, or triplets of row, column and value; give --format dense or --format triplets")
	case possible:
		in.doubt("triplets", "it is read as rows of numbers; give --format triplets if each row has two ids and a value")
	}
	in.Facts = slices.Insert(in.Facts, 0, "in "+in.Format.Title())
	in.Format, in.Guessed = Dense, true
	return in.chooseNumbers(s, o)
}

// resolveBy returns the columns by which clusters are broken down.
func (in *Input) resolveBy(o Options, names []string, byNumber bool) (columns []int, err error) {
	for at, name := range slices.Concat(o.ModelBy, o.By) {
		found, err := resolve("--by", []string{name}, names, byNumber)
		switch {
		case err == nil:
			columns = append(columns, found[0])
		case at >= len(o.ModelBy):
			return nil, err
		default:
			columns = append(columns, -1)
			in.doubt("by "+name, fmt.Sprintf("%.60q, by which the model is broken down, is not among its columns and counts as empty", name))
		}
	}
	return columns, nil
}

// sampled is the columns of a table, or the fields of JSON.
type sampled struct {
	names    []string
	profiles []profile
	id       int // or -1
	by       []int

	// These are of a table only.
	rows          []table.Row
	index, extra  []int // as in table.Table
	noHeader      bool
	headerInDoubt bool
}

// sampleTable describes the columns of a table whose header has been taken.
func (in *Input) sampleTable() sampled {
	t := in.Table
	s := sampled{names: t.Names, id: in.ID, by: in.By, index: t.Index, extra: t.Extra, noHeader: in.NoHeader, headerInDoubt: in.headerInDoubt}
	s.rows = withCells(t.Sample)
	s.profiles = make([]profile, len(t.Names))
	for _, row := range s.rows {
		for column := range min(len(t.Names), len(row.Cells)) {
			s.profiles[column].addCell(t.Text(&row, column))
			if cell := row.Cells[column]; !table.IsMissing(strings.TrimSpace(cell)) {
				s.profiles[column].list.add(cell)
			}
		}
	}
	return s
}

// isSetAside reports whether a column has another use than to be clustered.
func (s sampled) isSetAside(column int) bool {
	return column == s.id || slices.Contains(s.by, column) || slices.Contains(s.extra, column)
}
