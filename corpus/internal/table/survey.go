package table

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"

	"github.com/xuri/excelize/v2"
)

// survey is what a quick look at a sheet's tags shows. The library takes a cell that it
// cannot read for an empty row, and damaged XML for the end of the sheet; this finds both.
type survey struct {
	rows       int64            // the number of the last row
	lastRows   []int64          // for each column, the last row in which it has a value, or 0
	strings    int              // how many shared strings the cells need
	unvalued   int              // formulas without a stored value
	unvaluedAt string           // the first of them
	numbers    [][]storedNumber // of each column

	cell struct {
		column            int
		style             int32
		kind              string
		formula, hasValue bool
	}
}

// surveyOf also blanks out, in place, any style that is no number, for which the library would drop the cell.
func surveyOf(sheet []byte) (*survey, error) {
	s := new(survey)
	var lastRow []byte
	for rest := sheet; ; {
		start := bytes.IndexByte(rest, '<')
		if start < 0 && lastRow == nil {
			return s, nil
		}
		rest = rest[max(start, 0):]
		end := tagEnd(rest)
		if start < 0 || end < 0 {
			return nil, errors.New("it is cut short")
		}
		name, attributes := splitTag(rest[1:end])
		switch string(name) {
		case "row":
			lastRow = rest
		case "sheetData":
			if bytes.HasSuffix(attributes, []byte{'/'}) { // The anchors of controls, which may follow, have rows too.
				return s, nil
			}
		case "/sheetData":
			return s, checkRow(lastRow)
		}
		rest = rest[end+1:]
		if err := s.note(name, attributes, rest); err != nil {
			return nil, err
		}
	}
}

// tagEnd returns the place of the bracket that closes a tag, comment or CDATA section, or -1.
func tagEnd(text []byte) int {
	for _, marks := range [][2]string{{"<!--", "-->"}, {"<![CDATA[", "]]>"}} {
		if len(text) > 1 && text[1] == '!' && bytes.HasPrefix(text, []byte(marks[0])) {
			if at := bytes.Index(text, []byte(marks[1])); at >= 0 {
				return at + 2
			}
			return -1
		}
	}
	return bytes.IndexByte(text, '>')
}

// splitTag returns a tag's name without any prefix, but with the slash of an end tag.
func splitTag(tag []byte) (name, attributes []byte) {
	end := min(1, len(tag))
	for end < len(tag) && tag[end] > ' ' && tag[end] != '/' {
		end++
	}
	name = tag[:end]
	if _, local, hasPrefix := bytes.Cut(name, []byte{':'}); hasPrefix && name[0] == '/' {
		name = append([]byte{'/'}, local...)
	} else if hasPrefix {
		name = local
	}
	return name, tag[end:]
}

// attribute returns the value of an attribute whose name is a letter, and the whole of it.
func attribute(attributes []byte, name byte) (value, whole []byte) {
	for at := 1; at+2 < len(attributes); at++ {
		if attributes[at] == name && attributes[at-1] <= ' ' && attributes[at+1] == '=' {
			if end := bytes.IndexByte(attributes[at+3:], attributes[at+2]); end >= 0 {
				return attributes[at+3:][:end], attributes[at:][:end+4]
			}
		}
	}
	return nil, nil
}

// checkRow parses the last row. A fault in an earlier row shows when rows are missing.
func checkRow(row []byte) error {
	if row == nil {
		return nil
	}
	return xml.Unmarshal(row, new(struct{}))
}

// note follows a tag, after which the rest of the sheet comes.
func (s *survey) note(name, attributes, rest []byte) error {
	hasContent := !bytes.HasSuffix(attributes, []byte{'/'}) && !bytes.HasPrefix(rest, []byte("</"))
	switch string(name) {
	case "row":
		s.rows++
		s.cell.column = 0
		written, _ := attribute(attributes, 'r')
		if number, err := strconv.ParseInt(string(written), 10, 64); err == nil {
			s.rows = number
		}
	case "c":
		return s.startCell(attributes)
	case "f":
		s.cell.formula = true
	case "v", "t":
		// A formula whose result is text may have stored that it is empty.
		s.cell.hasValue = s.cell.hasValue || hasContent || s.cell.kind == "str"
		if hasContent {
			s.noteValue(rest)
		}
	case "/c":
		if s.cell.formula && !s.cell.hasValue {
			s.unvalued++
			if s.unvalued == 1 {
				s.unvaluedAt, _ = excelize.CoordinatesToCellName(s.cell.column, int(s.rows)) // It only serves a message.
			}
		}
	}
	return nil
}

func (s *survey) startCell(attributes []byte) (err error) {
	s.cell.column++
	if place, _ := attribute(attributes, 'r'); len(place) > 0 {
		s.cell.column, _, err = excelize.CellNameToCoordinates(string(place))
	}
	if err != nil || s.cell.column > excelize.MaxColumns {
		return fmt.Errorf("row %d has a cell in no possible place", s.rows)
	}
	style, whole := attribute(attributes, 's')
	s.cell.style = 0
	if len(style) == 0 || len(style) > 9 || len(bytes.Trim(style, "0123456789")) > 0 {
		copy(whole, bytes.Repeat([]byte{' '}, len(whole)))
	} else {
		number, _ := strconv.Atoi(string(style)) // These are few digits.
		s.cell.style = int32(number)
	}
	kind, _ := attribute(attributes, 't')
	if string(kind) != s.cell.kind {
		s.cell.kind = string(kind)
	}
	s.cell.formula, s.cell.hasValue = false, false
	return nil
}

func (s *survey) noteValue(rest []byte) {
	for len(s.lastRows) < s.cell.column {
		s.lastRows = append(s.lastRows, 0)
	}
	if s.cell.column > 0 {
		s.lastRows[s.cell.column-1] = s.rows
	}
	value, _, _ := bytes.Cut(rest, []byte{'<'})
	switch s.cell.kind {
	case "", "n":
		s.noteNumber(value)
	case "s":
		index, err := strconv.ParseUint(string(bytes.TrimSpace(value)), 10, 30)
		if err != nil {
			index = 1 << 30
		}
		s.strings = max(s.strings, int(index)+1)
	}
}
