package output

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus"
)

// excelCell is the most characters that Excel takes in a cell.
const excelCell = 32767

// Annotations writes an input's records, each with its cluster. The first record settles
// the form and the columns. Flush reports the first error in writing.
type Annotations struct {
	*bufio.Writer
	Warnings []string

	path     string
	names    []string // of the clusters
	piped    bool
	terminal bool

	columns      []string // of the input; nil before the first record
	added        [3]string
	separator    byte // 0 for JSON Lines
	decimalComma bool
	rows         int64
	hasLongCell  bool
}

// NewAnnotations starts the file at path, for clusters that have the given names.
func NewAnnotations(out io.Writer, path string, names []string) *Annotations {
	return &Annotations{Writer: bufio.NewWriterSize(out, 1<<16), path: path, names: names, piped: out == os.Stdout, terminal: IsTerminal(out)}
}

// Row writes a record. Its cluster is -1 if it is empty.
func (a *Annotations) Row(r corpus.Record, cluster int32, similarity float32) (err error) {
	if a.rows++; a.rows == 1 {
		a.begin(r)
	}
	added := [3]string{strconv.Itoa(int(cluster)), "", strconv.FormatFloat(float64(similarity), 'f', -1, 32)}
	if cluster >= 0 {
		added[1] = a.names[cluster]
	}
	if a.separator == 0 {
		err = a.writeObject(r, added)
	} else {
		err = a.writeRow(r, added)
	}
	if err != nil {
		return fmt.Errorf("%s: row %d: %w", a.path, a.rows, err)
	}
	return nil
}

func (a *Annotations) warn(message string) {
	a.Warnings = append(a.Warnings, a.path+": "+message)
}

// begin chooses the form, and writes any header.
func (a *Annotations) begin(r corpus.Record) {
	a.columns = r.Names
	usual := [3]string{"cluster", "cluster_name", "similarity"}
	a.added = usual
	for n := 2; a.clash(r.Names) != ""; n++ {
		for i, name := range usual {
			a.added[i] = fmt.Sprint(name, "_", n)
		}
	}
	if a.added != usual {
		a.warn("the input has such columns already, so the new ones are " + strings.Join(a.added[:], ", "))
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
	if a.separator != 0 {
		a.decimalComma = a.separator == ';' && slices.ContainsFunc(r.Cells, withDecimalComma.MatchString)
		if !a.piped { // The mark makes Excel take the file for UTF-8, but would trouble other programs in a pipe.
			_, _ = a.WriteString("\ufeff")
		}
		a.writeCells(a.columns, a.added)
	}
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

func (a *Annotations) writeObject(r corpus.Record, added [3]string) error {
	if name := a.clash(r.Names); name != "" {
		return fmt.Errorf("it has a field %q, which the first row lacks and --annotate adds", name)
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
	_, _ = a.WriteString("{" + line + "}\n")
	return nil
}

// writeRow matches the record's columns to the first one's by name, since shards may differ.
func (a *Annotations) writeRow(r corpus.Record, added [3]string) error {
	cells := r.Cells
	if cells == nil {
		return errors.New("it is JSON, and earlier inputs are not; annotate each kind on its own")
	}
	if !slices.Equal(r.Names, a.columns) {
		cells = make([]string, len(a.columns))
		for i, name := range r.Names {
			at := slices.Index(a.columns, name)
			if at < 0 || cells[at] != "" {
				return fmt.Errorf("it has a column %.60q, which the first rows lack; annotate each file on its own or, for JSON, name the output .jsonl", name)
			}
			cells[at] = r.Cells[i]
		}
	}
	if a.decimalComma {
		added[2] = strings.Replace(added[2], ".", ",", 1)
	}
	a.writeCells(cells, added)
	return nil
}

var (
	withDecimalComma = regexp.MustCompile(`^-?\d+,\d+$`)
	signedNumber     = regexp.MustCompile(`^[-+]([\d.,]+([eE][-+]?\d+)?%?)?$`)
)

func (a *Annotations) writeCells(cells []string, added [3]string) {
	for i, text := range append(slices.Clip(cells), added[:]...) {
		if i > 0 {
			_ = a.WriteByte(a.separator)
		}
		if a.terminal {
			text = Plain(text)
		}
		if safe := disarmed(text); safe != text && !signedNumber.MatchString(text) {
			text = safe
		}
		if len(text) > excelCell && !a.hasLongCell && utf8.RuneCountInString(text) > excelCell {
			a.hasLongCell = true
			a.warn(fmt.Sprintf("row %d has a cell of over %d characters; it is whole here, but Excel will not show it rightly", a.rows, excelCell))
		}
		// Every separator is quoted, since a spreadsheet may split at another than ours.
		_, _ = a.WriteString(quotedIf(strings.ContainsAny(text, "\",;\t|\r\n") || strings.TrimSpace(text) != text, text))
	}
	_ = a.WriteByte('\n')
}
