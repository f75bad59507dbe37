package matrix

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/csr"
)

// nextLine returns the next line that skip does not pass over. want names it
// for the error at the end of the file.
func nextLine(s *source.Source, skip func([]byte) bool, want string) ([]byte, error) {
	for {
		line, err := s.Next()
		if errors.Is(err, io.EOF) {
			return nil, s.Errorf("the file ends before %s", want)
		}
		if err != nil || !skip(line) {
			return line, err
		}
	}
}

// sizes reads a header line of n integers.
func sizes(s *source.Source, n int, want string) ([]uint64, error) {
	line, err := nextLine(s, isComment, want)
	if err != nil {
		return nil, err
	}
	if values := Wholes(line); len(values) == n {
		return values, nil
	}
	return nil, s.Errorf("found %s instead of %s", quote(line), want)
}

// ReadMatrixMarket reads any real variant: coordinate or array; real, integer
// or pattern; general, symmetric or skew-symmetric.
func ReadMatrixMarket(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	line, err := nextLine(s, blank, "the %%MatrixMarket banner")
	if err != nil {
		return Shape{}, err
	}
	banner := strings.Fields(strings.ToLower(string(line)))
	if len(banner) != 5 || strings.TrimLeft(banner[0], "%") != "matrixmarket" || banner[1] != "matrix" {
		return Shape{}, s.Errorf("the banner is %s, not %s", quote(line), `"%%MatrixMarket matrix FORMAT FIELD SYMMETRY"`)
	}
	mirror, known := map[string]float32{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[banner[4]]
	array, pattern := banner[2] == "array", banner[3] == "pattern"
	switch {
	case !array && banner[2] != "coordinate":
		return Shape{}, s.Errorf("the format is %s, not coordinate or array", quote([]byte(banner[2])))
	case !slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, banner[3]) || array && pattern:
		return Shape{}, s.Errorf("the field is %s; sivf reads real, integer, and pattern coordinates", quote([]byte(banner[3])))
	case !known:
		return Shape{}, s.Errorf("the symmetry is %s, not general, symmetric or skew-symmetric", quote([]byte(banner[4])))
	}
	n, want := 3, "the numbers of rows, columns and entries"
	if array {
		n, want = 2, "the numbers of rows and columns"
	}
	size, err := sizes(s, n, want)
	if err != nil {
		return Shape{}, err
	}
	if mirror != 0 && size[0] != size[1] {
		return Shape{}, s.Errorf("a %s matrix must be square, not %d by %d", banner[4], size[0], size[1])
	}
	if array {
		return readArray(ctx, s, coordinates{rows: size[0], cols: size[1], mirror: mirror}, o, sink)
	}
	return coordinates{size[0], size[1], size[2], pattern, mirror}.read(ctx, s, o, sink)
}

// readArray reads values column by column; with symmetry, the lower triangle only.
func readArray(ctx context.Context, s *source.Source, c coordinates, o Options, sink Sink) (Shape, error) {
	entries, err := NewEntries(c.rows, c.cols, o)
	if err != nil {
		return Shape{}, s.At(s.Line, err)
	}
	entries.mirror = c.mirror
	top := func(col uint64) uint64 { return map[float32]uint64{1: col, -1: col + 1}[c.mirror] }
	row, col := top(0), uint64(0)
	full := func() bool { return row >= c.rows || col >= c.cols }
	err = eachLine(ctx, s, func(line []byte) error {
		for token, rest := field(line); !isComment(token); token, rest = field(rest) {
			v, _, err := value(token)
			if err != nil {
				return err
			}
			if full() {
				return fmt.Errorf("more values than a %d by %d array has", c.rows, c.cols)
			}
			entries.Add(row, col, v)
			row++
			if row == c.rows {
				row, col = top(col+1), col+1
			}
		}
		return nil
	})
	if err != nil {
		return Shape{}, err
	}
	if !full() {
		return Shape{}, s.Errorf("the file ends after %d values, too few for a %d by %d array", entries.seen, c.rows, c.cols)
	}
	shape, err := entries.Emit(sink)
	return shape, s.Wrap(err)
}

// eachLine is for formats in which a line's meaning depends on the lines before.
func eachLine(ctx context.Context, s *source.Source, parse func(line []byte) error) error {
	var b source.Block
	for ; s.TakeLines(&b, source.BlockBytes); b.Reset() {
		for number, line := range b.Lines {
			if err := parse(line); err != nil {
				return s.At(number, err)
			}
		}
		if err := cmp.Or(b.Fault, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// WriteMatrixMarket writes m in coordinate form. idOf gives each column's
// zero-based index among cols.
func WriteMatrixMarket(out io.Writer, m *csr.Matrix, idOf func(col int32) uint64, cols uint64) error {
	w := bufio.NewWriter(out)
	_, _ = fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", m.Rows(), cols, len(m.Values))
	for i := range m.Rows() {
		indices, values := m.Row(i)
		for h, col := range indices {
			line := append(strconv.AppendInt(w.AvailableBuffer(), int64(i+1), 10), ' ')
			line = append(strconv.AppendUint(line, idOf(col)+1, 10), ' ')
			_, _ = w.Write(append(appendValue(line, values[h]), '\n')) // Flush reports errors.
		}
	}
	return w.Flush()
}
