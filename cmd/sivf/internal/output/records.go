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
	a.separator = ','
	switch {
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
		a.writeCells(b, 1, slices.Concat(a.columns, a.added))
		b.text[len(b.text)-1] = '\n'
	}
	for _, name := range append([]string{""}, a.names...) {
		if a.separator == 0 {
			a.nameCells = append(a.nameCells, []byte(jsonString(name)))
		} else {
			a.nameCells = append(a.nameCells, appendCell(nil, a.asText(name)))
		}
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
		own[name]--
		if own[name] < 0 {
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

// clash returns a name that an added column has too, or "".
func (a *Annotations) clash(names []string) string {
	for _, name := range a.added {
		if slices.Contains(names, name) {
			return name
		}
	}
	return ""
}

func (a *Annotations) writeObject(b *batch, r *row) error {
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
	for column, name := range a.added {
		fields = append(fields, string(a.appendAdded([]byte(`"`+name+`":`), r, column)))
	}
	line := strings.Join(slices.DeleteFunc(fields, func(field string) bool { return field == "" }), ",")
	if a.terminal {
		line = Plain(line)
	}
	b.text = append(b.text, "{"+line+"}\n"...)
	return nil
}

func (a *Annotations) writeRow(b *batch, number int64, r *row) (err error) {
	cells := r.Cells
	if !slices.Equal(r.Names, a.columns) {
		cells, err = a.inColumns(r.Record)
	}
	a.writeCells(b, number, cells)
	for column := range a.added {
		b.text = append(a.appendAdded(b.text, r, column), a.separator)
	}
	b.text[len(b.text)-1] = '\n'
	return err
}

// inColumns matches a record's columns to the file's by name, since records may differ.
func (a *Annotations) inColumns(r corpus.Record) ([]string, error) {
	cells, filled := make([]string, len(a.columns)), make([]bool, len(a.columns))
	for i, name := range r.Names {
		free := slices.IndexFunc(a.places[name], func(at int) bool { return !filled[at] })
		if free < 0 {
			return nil, fmt.Errorf("it has a column %.60q, which the first rows lack; give the input as a file and not by a pipe, or name the output .jsonl", name)
		}
		at := a.places[name][free]
		cells[at], filled[at] = r.Cells[i], true
	}
	return cells, nil
}

var (
	withDecimalComma = regexp.MustCompile(`^-?\d+,\d+$`)
	signedNumber     = regexp.MustCompile(`^[-+]([\d.,]+([eE][-+]?\d+)?%?)?$`)
)

// writeCells adds cells to a batch's text, with a separator after each. number is the row's number.
func (a *Annotations) writeCells(b *batch, number int64, cells []string) {
	for _, text := range cells {
		text = a.asText(text)
		if len(text) > excelCell && b.longRow == 0 && utf8.RuneCountInString(text) > excelCell {
			b.longRow = number
		}
		b.text = append(appendCell(b.text, text), a.separator)
	}
}

// asText returns a cell that neither steers a terminal nor runs as a formula.
func (a *Annotations) asText(cell string) string {
	if a.terminal {
		cell = Plain(cell)
	}
	if safe := disarmed(cell); len(safe) > len(cell) && !signedNumber.MatchString(cell) {
		return safe
	}
	return cell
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
