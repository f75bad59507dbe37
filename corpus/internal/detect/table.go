package detect

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// decideTable opens a table, and finds its header and columns.
func (in *Input) decideTable(o Options) error {
	if err := in.openTable(o); err != nil {
		return err
	}
	line, err := in.takeHeader(o)
	if err != nil {
		return in.withSheets(err)
	}
	in.Table.AddPartitions()
	if err := in.chooseColumns(o); err != nil {
		// A fault in the first rows is the likelier cause.
		return cmp.Or(in.Table.Fault(), in.withSheets(in.At(line, err)))
	}
	if in.Content != Documents {
		return in.Table.Unformatted()
	}
	return nil
}

// withSheets adds to an error what else a workbook has.
func (in *Input) withSheets(err error) error {
	if t := in.Table; len(t.Sheets) > 0 {
		return fmt.Errorf("%w (this is the sheet %.60q; --sheet reads one of %s)", err, t.Sheet, listOf(t.Sheets))
	}
	return err
}

var separatorNames = map[string]string{";": "semicolons", "|": "bars", " ": "blanks", "::": "double colons"}

func (in *Input) openTable(o Options) (err error) {
	switch {
	case in.Binary == source.Parquet || in.Format == Parquet:
		in.Table, err = table.Parquet(in.Source)
	case in.Binary == source.Zip || in.Format == XLSX:
		in.Table, err = table.Workbook(in.Source, o.Sheet, o.ModelSheet)
		if err == nil {
			in.state(describeColumns("sheet", []string{in.Table.Sheet}))
		}
	default:
		separator := bestTrial(in.HeadLines(), in.Format == TSV, o).separator
		in.Table = table.Delimited(in.Source, separator)
		if separatorNames[separator] != "" {
			in.state("separated by " + separatorNames[separator])
		}
		if in.Format == CSV || in.Format == TSV {
			in.Format = map[bool]Format{true: TSV, false: CSV}[separator == "\t"]
		}
	}
	return err
}

// takeHeader names the table's columns, and returns the line that has the names.
func (in *Input) takeHeader(o Options) (line int64, err error) {
	t := in.Table
	if t.Names != nil {
		return 1, nil
	}
	h := findHeader(t.Sample, o)
	if len(withCells(t.Sample)) == 0 {
		return 0, cmp.Or(t.Fault(), in.Wrap(errors.New("the table has no rows")))
	}
	line = h.rows[h.at].Line
	in.NoHeader, err = in.lacksHeader(h, o)
	if err != nil {
		return 0, in.At(line, err)
	}
	if in.NoHeader {
		for column := range max(len(h.names()), t.WidthBelow(0)) {
			t.Names = append(t.Names, strconv.Itoa(column+1))
		}
		in.state("no header")
		return line, nil
	}
	if err := in.takeNames(h); err != nil {
		return 0, in.At(line, err)
	}
	if titles := len(h.above()); titles > 0 {
		in.guess(fmt.Sprintf("header on line %d under %s", line, Count(titles, "title row")))
	} else {
		in.state(fmt.Sprint("header on line ", line))
	}
	more := h.moreRows()
	if more > 0 {
		in.guess(Count(more, "more header row") + " skipped")
	}
	t.Sample = t.Sample[h.at+1+more:]
	return line, nil
}

// takeNames gives the table the names in a header, and "" for each column that it leaves out.
func (in *Input) takeNames(h header) error {
	t := in.Table
	if in.hasRowNames(h) {
		t.Names = []string{""}
		in.guess("row names as R writes them")
	}
	for _, cell := range h.names() {
		name, err := in.String(cell)
		if err != nil {
			return err
		}
		t.Names = append(t.Names, name)
	}
	for len(t.Names) < t.WidthBelow(h.rows[h.at].Line) {
		t.Extra = append(t.Extra, len(t.Names))
		t.Names = append(t.Names, "")
	}
	if len(t.Extra) > 0 {
		in.doubt("notes", fmt.Sprintf("the cells beyond column %d have no header, and are taken as notes; --column reads one by its number", t.Extra[0]))
	}
	return nil
}

// hasRowNames takes care not to mistake a comma in each row's text for R's row names.
func (in *Input) hasRowNames(h header) bool {
	return h.lacksRowNames() && in.Table.Separator != 0 && (h.rows[h.at].Quoted || in.Table.Separator == '\t' || in.Table.Separator == ' ')
}

// lacksHeader reports whether the table's first row is data. It is an error if that seems so, but is not evident.
func (in *Input) lacksHeader(h header, o Options) (bool, error) {
	names := h.names()
	switch byName := h.named && !isNumber(names[Find(names, o.wantedNames()...)]); {
	case o.NoHeader:
		return true, nil
	case byName:
		return false, nil
	case o.ModelNoHeader && len(o.Columns) == 0 && !h.standsOut():
		return true, nil
	case in.Format == Triplets:
		return in.tripletsLackHeader(h), nil
	case !h.looksLikeData():
		in.headerInDoubt = !h.standsOut() && len(h.above()) == 0
		return false, nil
	case len(names) > 1 && !slices.ContainsFunc(names[1:], func(cell string) bool { return !isNumber(cell) && cell != "" }) && len(o.Columns) == 0:
		in.Guessed = true
		return true, nil // A numeric table.
	}
	return false, errors.New("the first row looks like data, not like a header; give --no-header, and --column with a number")
}

func (in *Input) tripletsLackHeader(h header) bool {
	names := h.names()
	switch {
	case len(names) > 3 && h.standsOut():
		return false
	case len(names) > 2 && h.profiles()[2].isNumeric():
		return isNumber(names[2])
	case h.looksLikeData():
		return true
	case !h.standsOut() && !axisName.MatchString(strings.TrimSpace(names[0])):
		in.doubt("header", "the first line is taken as the header; give --no-header if it is data")
	}
	return false
}

// SideTable opens a small file, such as one of labels, as a table with a header or
// as JSON. It returns nil if the file is just lines.
func SideTable(s *source.Source) (*Input, error) {
	in, head := &Input{Source: s, Format: ByName(s.Name)}, s.HeadLines()
	lines := firstLines(head)
	switch {
	case s.Binary != source.NotBinary:
		if format, err := binaryFormat(s, ""); err != nil || !format.isTable() {
			return nil, cmp.Or(err, s.Wrap(errors.New("this is neither lines nor a table")))
		}
	case len(lines) == 0:
		return nil, nil
	case byContent(lines, in.Format).IsJSON():
		in.Format = JSON
		return in, nil
	default:
		t := bestTrial(head, in.Format == TSV, Options{})
		evident := t.standsOut() && t.hasNames() || t.looksLikeData() && in.Format.isTable()
		if len(t.names()) < 2 || !t.fitsRows() || !evident && (!in.Format.isTable() || !areShortNames(t.names())) {
			return nil, nil
		}
	}
	if err := in.openTable(Options{}); err != nil {
		return nil, err
	}
	_, err := in.takeHeader(Options{NoHeader: findHeader(in.Table.Sample, Options{}).looksLikeData()})
	return in, err
}
