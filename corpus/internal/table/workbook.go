package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// sheetReader reads one sheet of a workbook.
type sheetReader struct {
	source *source.Source
	book   *book
	sheet  sheet
	survey *survey
	raw    bool

	rows  *excelize.Rows
	line  int64
	blank int64 // rows after line that are known to be empty
	next  []string
}

// Workbook opens a sheet of an xlsx file: the sheet with a name or a number from 1, or with ""
// the first visible sheet that has a cell. usual, if it is there, comes before that sheet. Cells are as Excel shows them.
func Workbook(s *source.Source, wanted, usual string) (t *Table, err error) {
	archive, err := s.Unzip()
	if err != nil {
		return nil, err
	}
	err = guarded(func() error {
		b, err := openBook(archive)
		if err != nil {
			return fmt.Errorf("not a whole xlsx workbook: %w", err)
		}
		s.OnClose(func() { _ = b.Close() }) // It was only read.
		if wanted == "" && slices.ContainsFunc(b.sheets, func(one sheet) bool { return one.Name == usual }) {
			wanted = usual
		}
		if wanted == "" {
			t, err = b.firstTable(s)
		} else {
			t, err = b.namedTable(s, wanted)
		}
		return err
	})
	return t, s.Wrap(err)
}

func (b *book) visible() []sheet {
	return slices.DeleteFunc(slices.Clone(b.sheets), func(s sheet) bool { return !s.isVisible() })
}

// namesBeside returns the names of the visible sheets beside the given sheet.
func (b *book) namesBeside(name string) (names []string) {
	for _, s := range b.visible() {
		if s.Name != name {
			names = append(names, s.Name)
		}
	}
	return names
}

func (b *book) namedTable(s *source.Source, wanted string) (*Table, error) {
	at := slices.IndexFunc(b.sheets, func(s sheet) bool { return strings.EqualFold(strings.TrimSpace(s.Name), strings.TrimSpace(wanted)) })
	if at >= 0 {
		return b.table(s, b.sheets[at])
	}
	if number, err := strconv.Atoi(wanted); err == nil && number >= 1 && number <= len(b.visible()) {
		return b.table(s, b.visible()[number-1])
	}
	return nil, fmt.Errorf("there is no sheet %q for --sheet; there are %q", wanted, b.namesBeside(""))
}

func (b *book) firstTable(s *source.Source) (*Table, error) {
	visible := b.visible()
	for at, one := range visible {
		t, err := b.table(s, one)
		if err != nil {
			return nil, err
		}
		if len(t.Sample) == 0 && t.Fault() == nil {
			continue
		}
		if later := slices.IndexFunc(visible[at+1:], sheet.mayHaveCells); later >= 0 {
			t.doubt("sheets", fmt.Sprintf("only the sheet %q is read, and not %q or later ones; --sheet picks one", one.Name, visible[at+1+later].Name))
		}
		return t, nil
	}
	return nil, errors.New("the workbook has no visible sheet with a cell")
}

func (s sheet) mayHaveCells() bool {
	const surelyNotEmpty = 1 << 20
	if s.part != nil && s.part.UncompressedSize64 > surelyNotEmpty {
		return true
	}
	_, found, err := s.load()
	return err != nil || len(found.lastRows) > 0
}

func (b *book) table(s *source.Source, one sheet) (*Table, error) {
	content, found, err := one.load()
	if err != nil {
		return nil, err
	}
	b.Pkg.Store(one.part.Name, content)
	t := &Table{source: s, Sheet: one.Name, Sheets: b.namesBeside(one.Name)}
	if found.unvalued > 0 {
		t.doubt("formulas", fmt.Sprintf("formulas without a stored value count as empty: %d, from %s on; open the workbook in a spreadsheet program, and save it",
			found.unvalued, found.unvaluedAt))
	}
	return t, t.start(sheetReader{source: s, book: b, sheet: one, survey: found})
}

// start reads a sheet from its first row on.
func (t *Table) start(r sheetReader) (err error) {
	r.rows, err = r.book.Rows(r.sheet.alias)
	if err != nil {
		return err
	}
	t.reader, t.Sample, t.read, t.cellBytes = &r, nil, 0, 0
	t.fillSample()
	if shared := r.book.SharedStrings; r.survey.strings > 0 && t.Fault() == nil && (shared == nil || len(shared.SI) < r.survey.strings) {
		return errors.New("the workbook is damaged: it lacks the text of some cells")
	}
	return nil
}

// WidthBelow returns the number of columns that a workbook has under a row, and 0 for other formats.
func (t *Table) WidthBelow(line int64) (width int) {
	if sheet, ok := t.reader.(*sheetReader); ok {
		width = len(sheet.survey.lastRows)
		for width > 0 && sheet.survey.lastRows[width-1] <= line {
			width--
		}
	}
	return width
}

// Unformatted has a workbook's rows give numbers as they are stored, not as they are shown.
func (t *Table) Unformatted() error {
	sheet, ok := t.reader.(*sheetReader)
	if !ok || len(t.Sample) == 0 {
		return nil
	}
	first := t.Sample[0].Line
	if err := t.start(sheetReader{source: t.source, book: sheet.book, sheet: sheet.sheet, survey: sheet.survey, raw: true}); err != nil {
		return t.source.Wrap(err)
	}
	t.Sample = slices.DeleteFunc(t.Sample, func(row Row) bool { return row.Line < first })
	return nil
}

// read leaves out the empty rows at the end, which formatting alone brings about.
func (r *sheetReader) read() (Row, error) {
	err := guarded(func() (err error) {
		for len(r.next) == 0 && err == nil {
			if !r.rows.Next() {
				return cmp.Or(r.rows.Error(), r.ending())
			}
			r.next, err = r.rows.Columns(excelize.Options{RawCellValue: r.raw})
			if len(r.next) == 0 {
				r.blank++
			}
		}
		return err
	})
	if errors.Is(err, io.EOF) {
		return Row{}, io.EOF
	} else if err != nil {
		return Row{}, r.source.At(r.line+r.blank+1, err)
	}
	row := Row{Line: r.line + 1}
	r.line++
	if r.blank > 0 {
		r.blank--
	} else {
		row.Cells, r.next = r.next, nil
		r.restoreDigits(&row)
	}
	return row, nil
}

// ending is io.EOF, unless the library has stopped early.
func (r *sheetReader) ending() error {
	if r.line+r.blank < r.survey.rows {
		return errors.New("the sheet is damaged at or just before this row")
	}
	return io.EOF
}
