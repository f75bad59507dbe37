package matrix

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/internal/csr"
)

// Preamble is what the start of an svmlight file says of the whole.
type Preamble struct {
	Base string // "0" or "1" if the file states its first index, or else ""
	// Size has the numbers of rows and columns from a first line of sizes, as extreme
	// classification has it. It is nil if there is no such line.
	Size []uint64
}

// baseComment is how scikit-learn and WriteSVMLight state the base.
var baseComment = regexp.MustCompile(`(?i)#.*indices are (zero|one|0|1)[- ]based`)

// ReadPreamble looks at the comments up to the end of the first row, and at a line of sizes.
func ReadPreamble(head []byte) (p Preamble) {
	first, _, _ := bytes.Cut(head, []byte{'\n'})
	if size := Wholes(first); len(size) == 2 || len(size) == 3 {
		return Preamble{"0", size}
	}
	read, pastFirstRow := 0, false
	for line := range bytes.Lines(head) {
		row, _, _ := bytes.Cut(line, []byte{'#'})
		if stated := baseComment.FindSubmatch(line[len(row):]); stated != nil {
			return Preamble{Base: map[string]string{"zero": "0", "0": "0", "one": "1", "1": "1"}[strings.ToLower(string(stated[1]))]}
		}
		read, pastFirstRow = read+len(line), pastFirstRow || len(bytes.TrimSpace(row)) > 0
		if pastFirstRow && read > 1024 {
			break
		}
	}
	return p
}

// IsRow reports whether a line of svmlight is a row. A comment is none, and a blank line is one only where a header counts the rows.
func (p Preamble) IsRow(line []byte) bool {
	token, _ := field(line)
	if len(token) == 0 {
		return p.Size != nil
	}
	return token[0] != '#'
}

// AddSVMLight adds a row with its indices as they are written. Labels, qid and comments are dropped.
func (b *Block) AddSVMLight(line []byte, p Preamble) error {
	highest := uint64(math.MaxUint64) // that either base allows
	if p.Size != nil {
		highest = p.Size[1]
	}
	line, _, _ = bytes.Cut(line, []byte{'#'})
	line, err := skipLabels(line)
	if err != nil {
		return err
	}
	for len(line) > 0 {
		if isSpace(line[0]) {
			line = line[1:]
			continue
		}
		id, n := digits(line)
		if n == 0 || n == len(line) || line[n] != ':' {
			token, rest := field(line)
			line = rest
			if bytes.HasPrefix(token, []byte("qid:")) {
				continue
			}
			return fmt.Errorf("%s is not index:value with an index from 0 to 2^64-1", quote(token))
		}
		if id > highest {
			return fmt.Errorf("index %d is beyond the %d columns that the header declares", id, highest)
		}
		var v float32
		v, line, err = value(line[n+1:])
		if err != nil {
			return fmt.Errorf("index %d: %w", id, err)
		}
		b.Add(id, v)
	}
	return b.EndRow()
}

// skipLabels passes a label, or a list of them with commas, if the line has any.
func skipLabels(line []byte) ([]byte, error) {
	for {
		token, rest := field(line)
		if len(token) == 0 || bytes.IndexByte(token, ':') >= 0 {
			return line, nil
		}
		for label := range bytes.SplitSeq(bytes.TrimSuffix(token, []byte{','}), []byte{','}) {
			if _, err := number(label); err != nil {
				return nil, fmt.Errorf("the label %s is not a number", quote(label))
			}
		}
		line = rest
		if token[len(token)-1] != ',' {
			return line, nil
		}
	}
}

// WriteSVMLight writes rows with the label 0. idOf gives each column's index. The
// base is stated at the end of the first row, so that line i is still row i.
func WriteSVMLight(out io.Writer, m *csr.Matrix, idOf func(col int32) uint64) error {
	w := bufio.NewWriterSize(out, 1<<16)
	for i := range m.Rows() {
		cols, values := m.Row(i)
		line := append(w.AvailableBuffer(), '0')
		for h, col := range cols {
			line = append(strconv.AppendUint(append(line, ' '), idOf(col), 10), ':')
			line = appendValue(line, values[h])
		}
		if i == 0 {
			line = append(line, " # Column indices are zero-based"...)
		}
		_, _ = w.Write(append(line, '\n')) // Flush reports errors.
	}
	return w.Flush()
}

func appendValue(text []byte, v float32) []byte {
	return strconv.AppendFloat(text, float64(v), 'g', -1, 32)
}
