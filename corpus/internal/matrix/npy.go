package matrix

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// ReadNPY reads a two-dimensional array from numpy.save.
func ReadNPY(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	a := &array{name: s.Name, in: s.Reader, size: 1}
	a.fail(a.readHeader())
	if a.err != nil {
		return Shape{}, a.err
	}
	switch {
	case len(a.shape) != 2:
		return Shape{}, s.Wrap(fmt.Errorf("the array has %d dimensions, not 2", len(a.shape)))
	case a.length == 0:
		return Shape{}, s.Wrap(errors.New("the array has no elements"))
	case s.Size > 0 && a.length > uint64(s.Size)/uint64(max(a.size, 1)):
		return Shape{}, s.Wrap(fmt.Errorf("the file is too short for a %d by %d array", a.shape[0], a.shape[1]))
	}
	rows, cols := a.shape[0], a.shape[1]
	if a.byColumn {
		rows, cols, o.Transpose = cols, rows, !o.Transpose
	}
	if o.Transpose {
		return readNPYByColumn(ctx, s, a, rows, cols, o, sink)
	}
	lo, hi, err := o.share(rows)
	if err != nil {
		return Shape{}, s.Wrap(err)
	}
	_, err = io.CopyN(io.Discard, a.in, int64(lo)*int64(cols)*int64(a.size))
	a.fail(err)
	var b Block
	for row := lo; row < hi; row++ {
		if err := a.eachOfRow(ctx, uint64(row), cols, b.Add); err != nil {
			return Shape{}, err
		}
		if err := cmp.Or(b.EndRow(), b.flush(sink, float64(row+1-lo)/float64(hi-lo), row+1 == hi)); err != nil {
			return Shape{}, err
		}
	}
	return Shape{Rows: uint64(hi - lo), Cols: cols}, nil
}

// readNPYByColumn reads an array whose rows, as they are stored, are the columns.
func readNPYByColumn(ctx context.Context, s *source.Source, a *array, rows, cols uint64, o Options, sink Sink) (Shape, error) {
	entries, err := NewEntries(rows, cols, o)
	if err != nil {
		return Shape{}, s.Wrap(err)
	}
	for row := range rows {
		if err := a.eachOfRow(ctx, row, cols, func(col uint64, v float32) { entries.Add(row, col, v) }); err != nil {
			return Shape{}, err
		}
	}
	shape, err := entries.Emit(sink)
	return shape, s.Wrap(err)
}

// eachOfRow passes on the next row's values that are not zero.
func (a *array) eachOfRow(ctx context.Context, row, cols uint64, take func(col uint64, value float32)) error {
	for col := range cols {
		v := a.value()
		if a.err != nil {
			return fmt.Errorf("%w (at element %d)", a.err, row*cols+col)
		}
		if v != 0 {
			take(col, v)
		}
	}
	return ctx.Err()
}
