package table

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// delimited reads CSV and its kin. encoding/csv would not do: it either refuses the
// inch marks and backslashes that real files have, or lets an open quote swallow rows.
type delimited struct {
	table     *Table
	separator string
	blanks    string   // that may stand around a field
	ahead     []string // lines that have been read, and not yet used
	aheadSize int
	ending    error // that came after those

	width       int             // of the last row
	backslashes bool            // they have been seen to escape quotes
	keys        map[string]bool // some of the cells that rows have started with
}

// declaration is the first line with which some programs tell Excel their separator.
var declaration = regexp.MustCompile(`^"?sep=([^\pL\pN\r\n":])"?[,;\t]*\r?\n`)

// DeclaredSeparator returns the separator that the start of a file names, or "".
func DeclaredSeparator(head []byte) string {
	if match := declaration.FindSubmatch(head); match != nil && len(match[1]) == 1 {
		return string(match[1])
	}
	return ""
}

// Delimited opens a table whose cells have a separator. A space stands for any run of blanks.
func Delimited(s *source.Source, separator string) *Table {
	t := &Table{source: s, Separator: separator[0]}
	d := &delimited{table: t, separator: separator, blanks: " \t", keys: map[string]bool{}}
	if separator == "\t" {
		d.blanks = ""
	}
	if DeclaredSeparator(s.Head()) != "" {
		_, _ = s.Next() // It is in the buffer.
	}
	t.reader = d
	return t.fillSample()
}

// lineAt returns one of the lines that are not yet used, if there are so many.
func (d *delimited) lineAt(n int) (string, bool) {
	for len(d.ahead) <= n && d.ending == nil && d.aheadSize <= source.MaxLine {
		known := len(d.ahead)
		d.ahead, d.ending = d.table.source.AppendLines(slices.Grow(d.ahead, 256))
		for _, line := range d.ahead[known:] {
			d.aheadSize += len(line) + 16
		}
	}
	if n >= len(d.ahead) {
		return "", false
	}
	return d.ahead[n], true
}

// reading is one way to read the next row.
type reading struct {
	cells   []string
	absent  []int // as in Row
	lines   int
	strays  bool // some quotes were taken as mere characters
	runaway bool // a quote opened, and did not close rightly on a later line
}

func (d *delimited) read() (Row, error) {
	first, ok := d.lineAt(0)
	if !ok {
		return Row{}, d.ending
	}
	s, r := d.table.source, reading{lines: 1}
	line := s.Line - int64(len(d.ahead)) + 1
	if first != "" {
		r = d.bestReading(line)
		if r.runaway && d.separator != "\t" { // In TSV, a quote is mostly just a character.
			if d.ending != nil && !errors.Is(d.ending, io.EOF) {
				return Row{}, d.ending
			}
			return Row{}, s.At(line, errors.New("a quoted field is never closed, or has a stray quote on a later line"))
		}
		if d.width = len(r.cells); len(d.keys) < 64 {
			d.keys[strings.Clone(r.cells[0])] = true
		}
	}
	for _, used := range d.ahead[:r.lines] {
		d.aheadSize -= len(used) + 16
	}
	d.ahead = d.ahead[r.lines:]
	return Row{Cells: r.cells, Line: line, Quoted: strings.HasPrefix(first, `"`), absent: r.absent}, nil
}

// bestReading chooses between the ways in which programs write quotes.
func (d *delimited) bestReading(line int64) reading {
	r := d.split(d.backslashes)
	sound := func(r reading) bool { return !r.strays && (len(r.cells) == d.width || d.width == 0) }
	if !sound(r) && (r.runaway || slices.ContainsFunc(d.ahead[:r.lines], func(line string) bool { return strings.Contains(line, `\"`) })) {
		if other := d.split(!d.backslashes); sound(other) || r.strays && !other.strays {
			r, d.backslashes = other, !d.backslashes
		}
	}
	if d.separator != "\t" || r.lines == 1 && len(r.cells) == d.width {
		return r
	}
	// Each line may be a whole row, in a file that has no quoting.
	literal := reading{cells: strings.Split(d.ahead[0], "\t"), lines: 1}
	allWhole := !slices.ContainsFunc(d.ahead[:r.lines], func(line string) bool { return line != "" && strings.Count(line, "\t")+1 != d.width })
	switch {
	case !allWhole:
	case len(r.cells) != d.width || d.linesAreAlike(r.lines):
		return literal
	default:
		d.table.doubt("quotes", fmt.Sprintf("lines %d to %d are read as one row, because of their quotes", line, line+int64(r.lines)-1))
	}
	return r
}

// linesAreAlike reports whether lines that quotes would join look like rows of their own.
func (d *delimited) linesAreAlike(lines int) bool {
	if d.width == 1 {
		return false
	}
	key := func(line string) string {
		if strings.HasPrefix(d.ahead[0], `"`) { // The first cell is the one in doubt.
			return line[strings.LastIndexByte(line, '\t')+1:]
		}
		cell, _, _ := strings.Cut(line, "\t")
		return cell
	}
	first, last := key(d.ahead[0]), key(d.ahead[lines-1])
	return lines > 4 || first == last || d.keys[last] || Shape(first) == Shape(last) && (len(first) == len(last) || strings.Contains(Shape(first), "0"))
}

// Shape is a cell with each run of letters as "a", and each run of digits as "0".
func Shape(cell string) string {
	return string(slices.Compact([]rune(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsLetter(r):
			return 'a'
		case unicode.IsDigit(r):
			return '0'
		}
		return r
	}, cell))))
}

// split reads the next row. With backslashes, those escape quotes, as Spark and R write them.
func (d *delimited) split(backslashes bool) reading {
	r, rest := reading{cells: make([]string, 0, d.width), lines: 1}, d.ahead[0]
	for more := true; more; {
		rest = strings.TrimLeft(rest, d.blanks)
		if d.separator == " " && rest == "" && len(r.cells) > 0 {
			break
		}
		if strings.HasPrefix(rest, `"`) {
			cell, after, lines, ok := d.quoted(rest[1:], r.lines, backslashes)
			if ok {
				r.cells, r.lines = append(r.cells, cell), lines
				rest, more = strings.CutPrefix(after, d.separator)
				continue
			}
			r.runaway = r.runaway || lines > r.lines
		}
		var cell string
		cell, rest, more = strings.Cut(rest, d.separator)
		if cell == "NA" || cell == "NaN" || cell == "NULL" { // In quotes they are text.
			r.absent = append(r.absent, len(r.cells))
		}
		r.cells, r.strays = append(r.cells, cell), r.strays || strings.Contains(cell, `"`)
	}
	return r
}

// quoted reads a field from after its opening quote, which is in the last of some
// lines. It returns what follows the field, and how many lines the row then has.
func (d *delimited) quoted(rest string, lines int, backslashes bool) (cell, after string, allLines int, ok bool) {
	special := `"`
	if backslashes {
		special = `"\`
	}
	var text strings.Builder // stays empty for a field that is a plain part of its line
	for {
		at := strings.IndexAny(rest, special)
		if at < 0 {
			text.WriteString(rest)
			text.WriteByte('\n')
			if rest, ok = d.lineAt(lines); !ok {
				return "", "", lines + 1, false
			}
			lines++
			continue
		}
		switch pair := rest[at:min(at+2, len(rest))]; {
		case pair == `""` || pair == `\"` || pair == `\\`:
			text.Grow(len(rest))
			text.WriteString(rest[:at])
			text.WriteByte(pair[1])
			rest = rest[at+2:]
		case pair[0] == '\\':
			text.WriteString(rest[:at+1])
			rest = rest[at+1:]
		default:
			if after = rest[at+1:]; d.separator != " " {
				after = strings.TrimLeft(after, d.blanks)
			}
			cell = rest[:at]
			if text.Len() > 0 {
				text.WriteString(cell)
				cell = text.String()
			}
			return cell, after, lines, after == "" || strings.HasPrefix(after, d.separator)
		}
	}
}
