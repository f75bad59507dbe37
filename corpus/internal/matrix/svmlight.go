package matrix

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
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
		if read, pastFirstRow = read+len(line), pastFirstRow || len(bytes.TrimSpace(row)) > 0; pastFirstRow && read > 1024 {
			break
		}
	}
	return p
}

// ReadSVMLight reads rows with their indices as written. Labels, qid and comments
// are dropped, and so are lines with nothing else on them, unless the preamble has
// counted them as rows.
func ReadSVMLight(ctx context.Context, s *source.Source, p Preamble, o Options, sink Sink) (Shape, error) {
	if p.Size == nil {
		return Shape{}, parseSVMLight(ctx, s, o.Threads, svmParser{sink: sink, highest: math.MaxUint64})
	}
	if _, err := s.Next(); err != nil {
		return Shape{}, err
	}
	declared, cols, rows := p.Size[0], p.Size[1], uint64(0)
	counting := func(b *Block, done float64) error {
		for n := len(b.Ends); n > 0 && rows+uint64(n) > declared && b.Ends[n-1] == b.startOf(n-1); n-- {
			b.Ends = b.Ends[:n-1] // a blank line at the end
		}
		rows += uint64(len(b.Ends))
		return sink(b, done)
	}
	if err := parseSVMLight(ctx, s, o.Threads, svmParser{sink: counting, blanksAreRows: true, highest: cols}); err != nil {
		return Shape{}, err
	}
	if rows != declared && !o.IgnoreCount {
		return Shape{}, s.At(1, fmt.Errorf("the header declares %d rows but the file has %d; --ignore-count accepts that", declared, rows))
	}
	return Shape{Cols: cols}, nil
}

func parseSVMLight(ctx context.Context, s *source.Source, threads int, parser svmParser) error {
	parsers := make([]source.Parser, threads)
	for w := range parsers {
		parsers[w] = new(parser)
	}
	return s.Parse(ctx, parsers)
}

type svmParser struct {
	block         Block
	sink          Sink
	blanksAreRows bool
	highest       uint64 // index that either base allows
	_             machine.Padding
}

func (p *svmParser) Commit(done float64) error { return p.block.flush(p.sink, done, true) }

func (p *svmParser) Line(line []byte) error {
	line, _, commented := bytes.Cut(line, []byte{'#'})
	if blank(line) && (commented || !p.blanksAreRows) {
		return nil
	}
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
			if line = rest; bytes.HasPrefix(token, []byte("qid:")) {
				continue
			}
			return fmt.Errorf("%s is not index:value with an index from 0 to 2^64-1", quote(token))
		}
		if id > p.highest {
			return fmt.Errorf("index %d is beyond the %d columns that the header declares", id, p.highest)
		}
		var v float32
		if v, line, err = value(line[n+1:]); err != nil {
			return fmt.Errorf("index %d: %w", id, err)
		}
		p.block.Add(id, v)
	}
	return p.block.EndRow()
}

// skipLabels passes a label, or a list of them with commas, if there is one.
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
		if line = rest; token[len(token)-1] != ',' {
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
