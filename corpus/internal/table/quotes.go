package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// This file reads one row of delimited text.

// reading is one way to read the next row.
type reading struct {
	cells   []string
	absent  []int // as in Row.Absent
	lines   int
	quotes  bool // it has any
	strays  bool // some quotes were taken as mere characters
	runaway bool // a quote opened, and did not close rightly on a later line
	doubted bool // each of its lines could be a row
}

// nextReading chooses between the ways in which programs write quotes.
func (d *delimited) nextReading() reading {
	if d.ahead[0] == "" {
		return reading{lines: 1}
	}
	r := d.split(d.backslashes)
	if !r.quotes {
		return r
	}
	sound := func(r reading) bool { return !r.strays && (len(r.cells) == d.lastWidth() || d.width == 0) }
	hasBackslash := func(line string) bool { return strings.Contains(line, `\"`) }
	isPlain := d.rows > 0 && sound(r)
	if !isPlain && (r.runaway || slices.ContainsFunc(d.ahead[:r.lines], hasBackslash)) && !sound(r) {
		if other := d.split(!d.backslashes); sound(other) || r.strays && !other.strays {
			r, d.backslashes = other, !d.backslashes
		}
	}
	if d.separator != "\t" || len(r.cells) == d.lastWidth() && r.lines == 1 {
		return r
	}
	// Each line may be a whole row, in a file that has no quoting.
	isPartOfRow := func(line string) bool { return line != "" && strings.Count(line, "\t")+1 != d.width }
	switch {
	case slices.ContainsFunc(d.ahead[:r.lines], isPartOfRow):
	case len(r.cells) != d.width || d.linesAreAlike(r.lines):
		return reading{cells: strings.Split(d.ahead[0], "\t"), lines: 1}
	default:
		r.doubted = true
	}
	return r
}

// lastWidth returns the number of cells in the row before.
func (d *delimited) lastWidth() int {
	d.leaned = d.leaned || d.rows == 0
	return d.width
}

// linesAreAlike reports whether lines that quotes would join look like rows of their own.
func (d *delimited) linesAreAlike(lines int) bool {
	if d.width == 1 {
		return false
	}
	key := func(line string) string {
		if strings.HasPrefix(d.ahead[0], `"`) { // The first cell is the cell in doubt.
			return line[strings.LastIndexByte(line, '\t')+1:]
		}
		cell, _, _ := strings.Cut(line, "\t")
		return cell
	}
	first, last := key(d.ahead[0]), key(d.ahead[lines-1])
	if lines > 4 || first == last || Shape(first) == Shape(last) && (len(first) == len(last) || strings.Contains(Shape(first), "0")) {
		return true
	}
	d.leaned = true
	return slices.Contains(d.keys, last)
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

// split reads the next row. If backslashes is set, a backslash escapes a quote, as Spark and R write them.
func (d *delimited) split(backslashes bool) reading {
	if cap(d.room)-len(d.room) <= d.width {
		d.room = make([]string, 0, min(2*cap(d.room), source.BlockBytes/4)+d.width+16)
	}
	r, rest := reading{cells: d.room[len(d.room):], lines: 1}, d.ahead[0]
	for more := true; more; {
		rest = d.withoutBlanks(rest)
		if d.separator == " " && rest == "" && len(r.cells) > 0 {
			break
		}
		if strings.HasPrefix(rest, `"`) {
			r.quotes = true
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
		r.cells = append(r.cells, cell)
		r.strays = r.strays || strings.IndexByte(cell, '"') >= 0
	}
	r.quotes = r.quotes || r.strays
	r.cells = slices.Clip(r.cells)
	d.room = d.room[:min(len(d.room)+len(r.cells), cap(d.room))]
	return r
}

func (d *delimited) withoutBlanks(text string) string {
	for d.separator != "\t" && text != "" && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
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
			rest, ok = d.lineAt(lines)
			if !ok {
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
			after = rest[at+1:]
			if d.separator != " " {
				after = d.withoutBlanks(after)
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
