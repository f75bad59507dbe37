package matrix

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/csr"
)

// ReadSVMLight reads rows with their indices as written. Labels, qid and
// comments are dropped, and so are lines with nothing else on them.
func ReadSVMLight(ctx context.Context, s *source.Source, threads int, sink Sink) error {
	parsers := make([]source.Parser, threads)
	for w := range parsers {
		parsers[w] = &svmParser{sink: sink}
	}
	return s.Parse(ctx, parsers)
}

// DeclaresZeroBased reports whether the file has scikit-learn's comment to that effect.
func DeclaresZeroBased(head []byte) bool {
	return bytes.Contains(head[:min(len(head), 1024)], []byte("indices are zero-based"))
}

type svmParser struct {
	block Block
	sink  Sink
	_     [64]byte
}

func (p *svmParser) Commit(done float64) error { return p.block.flush(p.sink, done, true) }

func (p *svmParser) Line(line []byte) error {
	line, _, _ = bytes.Cut(line, []byte{'#'})
	if blank(line) {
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
		var v float32
		if v, line, err = value(line[n+1:]); err != nil {
			return fmt.Errorf("index %d: %w", id, err)
		}
		p.block.add(id, v)
	}
	return p.block.endRow()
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

// WriteSVMLight writes rows with the label 0. idOf gives each column's index.
func WriteSVMLight(out io.Writer, m *csr.Matrix, idOf func(col int32) uint64) error {
	w := bufio.NewWriterSize(out, 1<<16)
	for i := range m.Rows() {
		cols, values := m.Row(i)
		line := append(w.AvailableBuffer(), '0')
		for h, col := range cols {
			line = append(strconv.AppendUint(append(line, ' '), idOf(col), 10), ':')
			line = appendValue(line, values[h])
		}
		_, _ = w.Write(append(line, '\n')) // Flush reports errors.
	}
	return w.Flush()
}

func appendValue(text []byte, v float32) []byte {
	return strconv.AppendFloat(text, float64(v), 'g', -1, 32)
}
