package table

import (
	"bytes"
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/xuri/excelize/v2"
)

// This file has the values of cells that are stored as numbers, whatever they are shown as.

// Value returns what a cell of a workbook or of Parquet holds, if that is not text: a Typed number, or a date as 2024-03-15.
// A number that is shown with leading zeros is a code, and counts as text. Workers may call it at once.
func (t *Table) Value(row *Row, column int) (value string, ok bool) {
	switch r := t.reader.(type) {
	case *sheetReader:
		value, ok = r.valueAt(row.Line, column)
		shown := row.Cell(column)
		isCode := strings.HasPrefix(shown, "0") && Typed(strings.TrimLeft(shown, "0")) == value
		return value, ok && !isCode
	case *parquetReader:
		if column < 0 || column >= len(r.columns) || !r.columns[column].holdsNumbers() {
			return "", false
		}
		number, err := strconv.ParseFloat(row.Cell(column), 64)
		return Typed(row.Cell(column)), err == nil && !math.IsNaN(number)
	}
	return "", false
}

// holdsNumbers reports whether the cells of a column that read as numbers are stored so.
func (c *parquetColumn) holdsNumbers() bool {
	kind := c.leaf.Node.Type()
	if logical := kind.LogicalType(); logical != nil {
		if _, isDecimal := logical.Value.(*format.DecimalType); isDecimal {
			return true
		}
	}
	return kind.Kind() != parquet.ByteArray
}

// storedNumber is a cell of a sheet.
type storedNumber struct {
	row, style int32
	value      float64
	digits     string // of a whole number that a float64 would round
}

// text writes the number out in full.
func (n storedNumber) text() string { return cmp.Or(n.digits, floatText(n.value, 64)) }

// noteNumber keeps the present cell, which has the given content, if that is a number.
func (s *survey) noteNumber(content []byte) {
	text := string(bytes.TrimSpace(content))
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || s.cell.column < 1 || s.rows > excelize.TotalRows {
		return
	}
	n := storedNumber{row: int32(s.rows), style: s.cell.style, value: value}
	if math.Abs(value) >= 1<<53 && strings.Trim(text, "-0123456789") == "" {
		n.digits = text
	}
	for len(s.numbers) < s.cell.column {
		s.numbers = append(s.numbers, nil)
	}
	s.numbers[s.cell.column-1] = append(s.numbers[s.cell.column-1], n)
}

func (r *sheetReader) numberAt(row int64, column int) (storedNumber, bool) {
	if column < 0 || column >= len(r.survey.numbers) {
		return storedNumber{}, false
	}
	cells := r.survey.numbers[column]
	at, found := slices.BinarySearchFunc(cells, row, func(n storedNumber, row int64) int { return cmp.Compare(int64(n.row), row) })
	if !found {
		return storedNumber{}, false
	}
	return cells[at], true
}

func (r *sheetReader) valueAt(row int64, column int) (string, bool) {
	n, found := r.numberAt(row, column)
	switch shown := r.book.shownAs(n.style); {
	case !found || shown == asTime:
		return "", false
	case shown == asDate:
		day, err := excelize.ExcelDateToTime(math.Floor(n.value), r.book.from1904)
		return day.Format(time.DateOnly), err == nil
	}
	return Typed(n.text()), true
}

// restoreDigits writes out the long whole numbers of a row, such as ids, which Excel shows rounded.
func (r *sheetReader) restoreDigits(row *Row) {
	const leastRounded = 1e11
	for column, cell := range row.Cells {
		if len(cell) < len("1E+11") || strings.Trim(cell, "-0123456789.E+") != "" {
			continue
		}
		n, found := r.numberAt(row.Line, column)
		isPadded := cell[0] == '0'
		if found && !isPadded && math.Abs(n.value) >= leastRounded && n.value == math.Trunc(n.value) {
			row.Cells[column] = n.text()
		}
	}
}

// display is what a style shows a number as.
type display int

const (
	asNumber display = iota
	asDate
	asTime // of day, or a duration
)

// literal is the parts of a number format that are no codes: quoted and escaped text, padding, colours and locales.
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general`)

// noteStyles finds the styles of dates and times, and from which year the workbook counts its days.
func (b *book) noteStyles() {
	properties, _ := b.GetWorkbookProps() // Without them the days count from 1900.
	b.from1904 = properties.Date1904 != nil && *properties.Date1904
	for {
		style, err := b.GetStyle(len(b.displays))
		if err != nil {
			return
		}
		b.displays = append(b.displays, displayOf(style))
	}
}

func displayOf(style *excelize.Style) display {
	if style.CustomNumFmt != nil {
		switch codes := literal.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), ""); {
		case strings.ContainsAny(codes, "yd") || strings.Contains(codes, "mmm"):
			return asDate
		case strings.ContainsAny(codes, "hs:"):
			return asTime
		}
		return asNumber
	}
	switch id := style.NumFmt; { // These are the formats that the standard numbers, with the formats for East Asia.
	case id >= 18 && id <= 21 || id >= 32 && id <= 35 || id >= 45 && id <= 47:
		return asTime
	case id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58:
		return asDate
	}
	return asNumber
}

func (b *book) shownAs(style int32) display {
	if int(style) < len(b.displays) {
		return b.displays[style]
	}
	return asNumber
}
