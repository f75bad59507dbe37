package matrix

import (
	"context"
	"fmt"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// ReadCLUTO reads a sparse matrix (a header of rows, columns and entries, then
// "column value" pairs, a line a row) or a dense one (rows and columns, then values).
func ReadCLUTO(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	line, err := nextLine(s, isComment, "the header")
	if err != nil {
		return Shape{}, err
	}
	size, header := Wholes(line), s.Line
	if len(size) != 2 && len(size) != 3 {
		return Shape{}, s.Errorf("found %s instead of the numbers of rows, columns and, if sparse, entries", quote(line))
	}
	entries, err := NewEntries(size[0], size[1], o)
	if err != nil {
		return Shape{}, s.At(header, err)
	}
	dense, row := len(size) == 2, uint64(0)
	err = eachLine(ctx, s, func(line []byte) error {
		// In a sparse file a blank line is an empty row.
		if blank(line) && (dense || row >= size[0]) {
			return nil
		}
		row++
		if row > size[0] {
			return fmt.Errorf("more rows than the %d that the header declares (a blank line counts as an empty row)", size[0])
		}
		return clutoRow(entries, line, row-1, size[1], dense)
	})
	switch {
	case err != nil:
		return Shape{}, err
	case row < size[0]:
		return Shape{}, s.At(header, fmt.Errorf("the header declares %d rows but the file has %d", size[0], row))
	case !dense && entries.seen != size[2] && !o.IgnoreCount:
		return Shape{}, s.At(header, countError(size[2], entries.seen))
	}
	shape, err := entries.Emit(sink)
	return shape, s.Wrap(err)
}

func clutoRow(entries *Entries, line []byte, row, cols uint64, dense bool) (err error) {
	n := uint64(0)
	for token, rest := field(line); len(token) > 0; token, rest = field(rest) {
		col := n
		n++
		if !dense {
			col, err = oneBased(token, "column", cols)
			if err != nil {
				return err
			}
			token, rest = field(rest)
		}
		v, _, err := value(token)
		if err != nil {
			return err
		}
		if col < cols {
			entries.Add(row, col, v)
		}
	}
	if dense && n != cols {
		return fmt.Errorf("the row has %d values, but the header declares %d columns", n, cols)
	}
	return nil
}
