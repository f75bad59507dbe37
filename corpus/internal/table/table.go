// Package table reads documents from the records of CSV, TSV and JSON Lines.
package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Columns names the fields of a record. Text may be "" where it is evident, and
// ID where there is none.
type Columns struct{ Text, ID string }

// titleRows may stand above a table's header.
const titleRows = 20

// usualNames are taken as the text's column when none is named.
var usualNames = []string{"text", "body", "content", "document", "abstract"}

// find returns the place of a name: as written, or else ignoring case and blanks.
func find(names []string, want ...string) int {
	for _, name := range want {
		if at := slices.Index(names, name); at >= 0 {
			return at
		}
		if at := slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(strings.TrimSpace(s), name) }); at >= 0 {
			return at
		}
	}
	return -1
}

func (c Columns) textNames() []string {
	if c.Text == "" {
		return usualNames
	}
	return []string{c.Text}
}

func missing(flag, name string, have []string) error {
	have = have[:min(len(have), 20)]
	if name == "" {
		return fmt.Errorf("name the column of text with %s; there are %.60q", flag, have)
	}
	return fmt.Errorf("there is no column %q for %s; there are %.60q", name, flag, have)
}

// FromJSON returns the text and id of a line of JSON Lines. Null is no text.
func (c Columns) FromJSON(line []byte) (text, id string, err error) {
	var record map[string]json.RawMessage
	if err := json.Unmarshal(line, &record); err != nil {
		return "", "", fmt.Errorf("the line is not one JSON object, as JSON Lines needs: %w", err)
	}
	names := slices.Sorted(maps.Keys(record))
	at := find(names, c.textNames()...)
	if at < 0 {
		return "", "", missing("--column", c.Text, names)
	}
	if json.Unmarshal(record[names[at]], &text) != nil {
		return "", "", fmt.Errorf("the field %.60q is not a string", names[at])
	}
	if c.ID != "" {
		if at = find(names, c.ID); at < 0 {
			return "", "", missing("--id-column", c.ID, names)
		}
		if json.Unmarshal(record[names[at]], &id) != nil {
			id = string(record[names[at]])
		}
	}
	return text, id, nil
}

// header is a place where a table's header may be.
type header struct {
	separator rune
	line      int // lines above it
	names     []string
}

// findHeader looks for the first line that names the text's column, under the
// separator that gives it the most fields. Failing that it returns the widest line.
func (c Columns) findHeader(head []byte, tabs bool) (best header, found bool) {
	separators := []rune{',', ';', '\t', '|'}
	if tabs {
		separators = []rune{'\t', ',', ';', '|'}
	}
	number := 0
	for line := range bytes.Lines(head) {
		for _, separator := range separators {
			reader := csv.NewReader(bytes.NewReader(line))
			reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
			names, _ := reader.Read() // A line that is no record has no names.
			if has := find(names, c.textNames()...) >= 0; has && !found || has == found && len(names) > len(best.names) && (has || best.names == nil || number == best.line) {
				best, found = header{separator, number, names}, has
			}
		}
		if number++; found || number > titleRows {
			break
		}
	}
	return best, found
}

// IsTable reports whether content that could be plain text starts with a header
// of several columns, one of them with a usual name for text.
func IsTable(head []byte) bool {
	h, found := Columns{}.findHeader(head, false)
	return found && h.line == 0 && len(h.names) > 1 && !slices.ContainsFunc(h.names, func(name string) bool { return len(name) > 24 })
}

// Table reads documents from CSV or TSV.
type Table struct {
	source   *source.Source
	header   header
	text, id int
	csv      *csv.Reader
	budget   io.LimitedReader
	above    int64 // lines before the first record
}

// NewTable finds the header and the separator. tabs says which to prefer.
func NewTable(s *source.Source, c Columns, tabs bool) (*Table, error) {
	h, _ := c.findHeader(s.Head(), tabs)
	for range h.line + 1 {
		if line, err := s.Next(); err != nil {
			return nil, s.Wrap(fmt.Errorf("no header line: %w", err))
		} else if err := source.CheckUTF8(line); err != nil {
			return nil, s.At(s.Line, err)
		}
	}
	t := &Table{source: s, header: h, text: find(h.names, c.textNames()...), id: -1, above: s.Line}
	if c.Text == "" && len(h.names) == 1 {
		t.text = 0
	}
	if t.text < 0 {
		return nil, s.At(s.Line, missing("--column", c.Text, h.names))
	}
	if c.ID != "" {
		if t.id = find(h.names, c.ID); t.id < 0 {
			return nil, s.At(s.Line, missing("--id-column", c.ID, h.names))
		}
	}
	if h.separator != '\t' {
		t.budget.R = s
		t.csv = csv.NewReader(&t.budget)
		t.csv.Comma, t.csv.FieldsPerRecord, t.csv.TrimLeadingSpace, t.csv.ReuseRecord = h.separator, -1, true, true
	}
	return t, nil
}

// Next returns the next document, or io.EOF. Blank lines and rows of empty
// cells are not documents; a row whose text alone is empty is one.
func (t *Table) Next() (text, id string, err error) {
	for {
		record, line, err := t.record()
		if err != nil {
			return "", "", err
		}
		filled := len(record)
		for filled > 0 && strings.TrimSpace(record[filled-1]) == "" {
			filled--
		}
		if filled == 0 && (len(record) > 1 || len(t.header.names) > 1 || t.csv == nil) {
			continue
		}
		if filled > len(t.header.names) || len(record) <= max(t.text, t.id) {
			return "", "", t.source.At(line, fmt.Errorf("the row has %d fields and the header %d; a field that holds %q must be in quotes",
				len(record), len(t.header.names), t.header.separator))
		}
		if text = record[t.text]; t.id >= 0 {
			id = strings.TrimSpace(record[t.id])
		}
		if err := errors.Join(source.CheckUTF8([]byte(text)), source.CheckUTF8([]byte(id))); err != nil {
			return "", "", t.source.At(line, err)
		}
		return text, id, nil
	}
}

func (t *Table) record() (record []string, line int64, err error) {
	if t.csv == nil {
		return t.tabRecord()
	}
	t.budget.N = source.MaxLine
	record, err = t.csv.Read()
	var fault *csv.ParseError
	switch {
	case t.budget.N == 0:
		return nil, 0, t.source.Wrap(fmt.Errorf("a record is longer than the limit of %d MiB; is a quote left open?", source.MaxLine>>20))
	case errors.As(err, &fault):
		return nil, 0, t.source.At(t.above+int64(fault.StartLine), fault.Err)
	case errors.Is(err, io.EOF):
		return nil, 0, io.EOF
	case err != nil:
		return nil, 0, t.source.Wrap(err)
	}
	start, _ := t.csv.FieldPos(0)
	return record, t.above + int64(start), nil
}

// tabRecord reads TSV, in which a quote is mostly just a character. Only a line
// with too few fields and an open quote continues, as spreadsheets write it.
func (t *Table) tabRecord() ([]string, int64, error) {
	text, err := t.source.Next()
	if err != nil {
		return nil, 0, err
	}
	line := t.source.Line
	if open := bytes.Count(text, []byte{'"'})%2 == 1; open && (text[0] == '"' || bytes.Contains(text, []byte("\t\""))) {
		head := t.source.Head()
		if end := bytes.IndexByte(head, '\n'); end >= 0 && t.continues(text, head[:end]) {
			for open && len(text) < source.MaxLine {
				more, err := t.source.Next()
				if err != nil {
					return nil, 0, t.source.At(line, errors.New("a quoted field is never closed"))
				}
				text, open = append(append(text, '\n'), more...), bytes.Count(more, []byte{'"'})%2 == 0
			}
		}
	}
	if bytes.IndexByte(text, '"') >= 0 {
		reader := csv.NewReader(bytes.NewReader(text))
		reader.Comma = '\t'
		if record, err := reader.Read(); err == nil {
			return record, line, nil
		}
	}
	return strings.Split(string(text), "\t"), line, nil
}

// continues reports whether two lines cannot both be whole records.
func (t *Table) continues(first, second []byte) bool {
	tabs := len(t.header.names) - 1
	return bytes.Count(first, []byte{'\t'}) < tabs || bytes.Count(second, []byte{'\t'}) < tabs
}

// MayBeTable reports whether the first lines all have the same number of some separator.
func MayBeTable(head []byte) bool {
	lines := bytes.SplitN(head, []byte{'\n'}, 9)
	return len(lines) == 9 && slices.ContainsFunc([]string{",", ";", "\t"}, func(separator string) bool {
		n := bytes.Count(lines[0], []byte(separator))
		return n > 0 && !slices.ContainsFunc(lines[:8], func(line []byte) bool { return bytes.Count(line, []byte(separator)) != n })
	})
}
