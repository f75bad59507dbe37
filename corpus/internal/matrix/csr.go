package matrix

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// ReadCSR reads the sparse format of the big-ann benchmarks: int64 rows, columns
// and entries; int64 offsets; int32 indices; float32 values. All are little-endian.
func ReadCSR(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	file, err := s.Seekable()
	if err != nil {
		return Shape{}, err
	}
	shape, err := readCSR(ctx, file, o, sink)
	return shape, s.Wrap(err)
}

func readCSR(ctx context.Context, file *io.SectionReader, o Options, sink Sink) (Shape, error) {
	const header = 3 * 8
	from := func(name string, at uint64, kind byte, size int) *array {
		return &array{name: name, in: bufio.NewReaderSize(io.NewSectionReader(file, int64(at), file.Size()), 1<<16), kind: kind, size: size}
	}
	sizes, length := from("the header", 0, 'i', 8), uint64(file.Size())
	rows, cols, count := sizes.next(), sizes.next(), sizes.next()
	if sizes.err != nil || max(rows, count) > length || header+8*(rows+1)+8*count != length || cols > math.MaxInt32+1 {
		return Shape{}, fmt.Errorf("the header declares %d rows, %d columns and %d entries, which does not fit a .csr file of %d bytes",
			int64(rows), int64(cols), int64(count), length)
	}
	lo, hi, err := o.share(rows)
	if err != nil {
		return Shape{}, err
	}
	offsets := from("the offsets", header+8*uint64(lo), 'i', 8)
	start := offsets.index(count + 1)
	indices, values := from("the indices", header+8*(rows+1)+4*start, 'i', 4), from("the values", header+8*(rows+1)+4*(count+start), 'f', 4)
	var b Block
	for row := lo; row < hi; row++ {
		end := offsets.index(count + 1)
		if end < start || row == 0 && start != 0 || uint64(row+1) == rows && end != count {
			offsets.fail(errors.New("they do not rise from 0 to the number of entries"))
		}
		for ; start < end && offsets.err == nil; start++ {
			b.Add(indices.index(cols), values.value())
		}
		if err := cmp.Or(offsets.err, indices.err, values.err, b.EndRow()); err != nil {
			return Shape{}, fmt.Errorf("row %d: %w", row, err)
		}
		if err := cmp.Or(ctx.Err(), b.flush(sink, float64(row+1-lo)/float64(hi-lo), row+1 == hi)); err != nil {
			return Shape{}, err
		}
	}
	return Shape{Rows: uint64(hi - lo), Cols: cols}, nil
}
