package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// sheetReader reads one sheet of a workbook.
type sheetReader struct {
	source *source.Source
	book   *excelize.File
	rows   *excelize.Rows
	line   int64
	blank  int64 // rows after line that are known to be empty
	next   []string
	raw    bool
}

// Workbook opens the first visible sheet of an xlsx file that has a cell. Cells are as Excel shows them.
func Workbook(s *source.Source) (t *Table, err error) {
	if err := checkSums(s); err != nil {
		return nil, err
	}
	err = guarded(func() error {
		t, err = openWorkbook(s)
		return err
	})
	return t, s.Wrap(err)
}

// checkSums reads the archive through, since the library takes a damaged sheet for a short one.
func checkSums(s *source.Source) error {
	archive, err := s.Unzip()
	if err != nil {
		return err
	}
	for _, member := range archive.File {
		in, err := member.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, in)
		}
		if err != nil {
			return s.Wrap(fmt.Errorf("the workbook is damaged: %w", err))
		}
	}
	return nil
}

func openWorkbook(s *source.Source) (first *Table, err error) {
	file, err := s.Seekable()
	if err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(file)
	if err != nil {
		return nil, fmt.Errorf("not an xlsx workbook: %w", err)
	}
	s.OnClose(func() { _ = book.Close() }) // It was only read.
	for _, sheet := range book.GetSheetList() {
		if visible, err := book.GetSheetVisible(sheet); err != nil || !visible {
			continue
		}
		t := &Table{source: s, Sheet: sheet}
		if err := t.openSheet(book, false); err != nil {
			return nil, err
		}
		if len(t.Sample) == 0 {
			continue
		}
		if first != nil {
			first.Doubts = append(first.Doubts, fmt.Sprintf("only the sheet %q is read, and not %q or later ones", first.Sheet, sheet))
			break
		}
		first = t
	}
	if first == nil {
		return nil, errors.New("the workbook has no visible sheet with a cell")
	}
	return first, nil
}

func (t *Table) openSheet(book *excelize.File, raw bool) error {
	rows, err := book.Rows(t.Sheet)
	if err != nil {
		return err
	}
	t.source.OnClose(func() { _ = rows.Close() }) // It was only read.
	t.reader, t.Sample = &sheetReader{source: t.source, book: book, rows: rows, raw: raw}, nil
	t.read = 0
	t.fillSample()
	return nil
}

// Unformatted has a workbook's rows give numbers as they are stored, not as they are shown.
func (t *Table) Unformatted() error {
	sheet, ok := t.reader.(*sheetReader)
	if !ok || len(t.Sample) == 0 {
		return nil
	}
	first := t.Sample[0].Line
	if err := t.openSheet(sheet.book, true); err != nil {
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
				return cmp.Or(r.rows.Error(), io.EOF)
			}
			if r.next, err = r.rows.Columns(excelize.Options{RawCellValue: r.raw}); len(r.next) == 0 {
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
	if r.line++; r.blank > 0 {
		r.blank--
	} else {
		row.Cells, r.next = r.next, nil
	}
	return row, nil
}
