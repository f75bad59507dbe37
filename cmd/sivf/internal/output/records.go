package output

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus"
)

// This file has the forms in which Annotations writes a record.

// begin chooses the form, and writes any header.
func (a *Annotations) begin(b *batch, r corpus.Record) {
	a.columns = withOthers(r.Names, a.Columns)
	usual := slices.Clone(a.added)
	for n := 2; a.clash(a.columns) != ""; n++ {
		for i, name := range usual {
			a.added[i] = fmt.Sprint(name, "_", n)
		}
	}
	if !slices.Equal(a.added, usual) {
		a.warn("the input has such columns already, so the new ones are " + strings.Join(a.added, ", "))
	}
	form := "CSV"
	switch a.separator = ','; {
	case r.JSON != nil && r.Cells == nil || r.Separator == 0 && NamedAsJSON(a.path):
		a.separator, form = 0, "JSON Lines"
	case r.Separator == '\t' || r.Separator == 0 && namedForm(a.path) == "TSV":
		a.separator, form = '\t', "TSV"
	case r.Separator == ';' || r.Separator == '|':
		a.separator = r.Separator
	}
	if named := namedForm(a.path); named != "" && named != form {
		a.warn("it is written as " + form + ", whatever its name")
	}
	a.places = map[string][]int{}
	for at, name := range a.columns {
		a.places[name] = append(a.places[name], at)
	}
	if a.separator != 0 {
		a.decimalComma = a.separator == ';' && slices.ContainsFunc(r.Cells, withDecimalComma.MatchString)
		if a.out != os.Stdout { // The mark makes Excel take the file for UTF-8, but would trouble other programs in a pipe.
			b.text = append(b.text, "\ufeff"...)
		}
		a.writeCells(b, 1, a.columns, a.added)
	}
}

// withOthers returns some names, and then the rest of all.
func withOthers(names, all []string) []string {
	own := map[string]int{}
	for _, name := range names {
		own[name]++
	}
	names = slices.Clone(names)
	for _, name := range all {
		if own[name]--; own[name] < 0 {
			names = append(names, name)
		}
	}
	return names
}

func namedForm(path string) string {
	if NamedAsJSON(path) {
		return "JSON Lines"
	}
	return map[string]string{".csv": "CSV", ".tsv": "TSV"}[strings.ToLower(filepath.Ext(path))]
}

// clash returns a name that is also that of an added column, or "".
func (a *Annotations) clash(names []string) string {
	for _, name := range a.added {
		if slices.Contains(names, name) {
			return name
		}
	}
	return ""
}

func (a *Annotations) writeObject(b *batch, r corpus.Record, added []string) error {
	if name := a.clash(r.Names); name != "" {
		return fmt.Errorf("it has a field %q, which the first rows lack and --annotate adds; give the input as a file, and not by a pipe", name)
	}
	var fields []string
	if r.JSON == nil {
		for i, name := range r.Names {
			fields = append(fields, jsonString(name)+":"+jsonString(r.Cells[i]))
		}
	} else if len(r.Names) > 0 {
		fields = []string{string(bytes.TrimSpace(r.JSON[1 : len(r.JSON)-1]))}
	}
	added[1] = jsonString(added[1])
	for i, name := range a.added {
		fields = append(fields, `"`+name+`":`+added[i])
	}
	line := strings.Join(slices.DeleteFunc(fields, func(field string) bool { return field == "" }), ",")
	if a.terminal {
		line = Plain(line)
	}
	b.text = append(b.text, "{"+line+"}\n"...)
	return nil
}

// writeRow matches the record's columns to the file's by name, since records may differ.
func (a *Annotations) writeRow(b *batch, number int64, r corpus.Record, added []string) error {
	if slices.Equal(r.Names, a.columns) {
		a.writeCells(b, number, r.Cells, added)
		return nil
	}
	cells, filled := make([]string, len(a.columns)), make([]bool, len(a.columns))
	for i, name := range r.Names {
		free := slices.IndexFunc(a.places[name], func(at int) bool { return !filled[at] })
		if free < 0 {
			return fmt.Errorf("it has a column %.60q, which the first rows lack; give the input as a file and not by a pipe, or name the output .jsonl", name)
		}
		at := a.places[name][free]
		cells[at], filled[at] = r.Cells[i], true
	}
	a.writeCells(b, number, cells, added)
	return nil
}

var (
	withDecimalComma = regexp.MustCompile(`^-?\d+,\d+$`)
	signedNumber     = regexp.MustCompile(`^[-+]([\d.,]+([eE][-+]?\d+)?%?)?$`)
)

// writeCells adds a line to a batch's text. number is that of the row.
func (a *Annotations) writeCells(b *batch, number int64, cells []string, added []string) {
	for _, some := range [][]string{cells, added} {
		for _, text := range some {
			if a.terminal {
				text = Plain(text)
			}
			if safe := disarmed(text); safe != text && !signedNumber.MatchString(text) {
				text = safe
			}
			if len(text) > excelCell && b.longRow == 0 && utf8.RuneCountInString(text) > excelCell {
				b.longRow = number
			}
			b.text = append(appendCell(b.text, text), a.separator)
		}
	}
	b.text[len(b.text)-1] = '\n'
}

// appendCell quotes a cell that has any separator, since a spreadsheet may split at another than ours.
func appendCell(line []byte, text string) []byte {
	has := func(special byte) bool { return strings.IndexByte(text, special) >= 0 }
	if !slices.ContainsFunc([]byte(",\";\t|\r\n"), has) && len(strings.TrimSpace(text)) == len(text) {
		return append(line, text...)
	}
	line = append(line, '"')
	for part := range strings.SplitAfterSeq(text, `"`) {
		line = append(line, part...)
		if strings.HasSuffix(part, `"`) {
			line = append(line, '"')
		}
	}
	return append(line, '"')
}
