package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
)

// parquetReader reads each column on its own, so that unused ones cost nothing.
type parquetReader struct {
	source  *source.Source
	groups  []parquet.RowGroup // that are still to come
	left    int64              // rows of the open group
	line    int64
	columns []parquetColumn
}

type parquetColumn struct {
	leaf    parquet.LeafColumn
	unused  bool
	reader  parquet.ColumnChunkValueReader
	buffer  []parquet.Value
	pending []parquet.Value // in buffer
}

// Parquet opens a Parquet file. A nested field is named by its path, and a list's
// items are joined by spaces.
func Parquet(s *source.Source) (*Table, error) {
	in, err := s.Seekable()
	if err != nil {
		return nil, err
	}
	r := &parquetReader{source: s}
	t := &Table{source: s, reader: r, Names: []string{}}
	err = guarded(func() error {
		file, err := parquet.OpenFile(in, in.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
		if err != nil {
			return fmt.Errorf("not a whole Parquet file: %w", err)
		}
		for _, path := range file.Schema().Columns() {
			leaf, _ := file.Schema().Lookup(path...)
			if n := len(path); n > 2 && path[n-2] == "list" {
				path = path[:n-2]
			}
			r.columns, t.Names = append(r.columns, parquetColumn{leaf: leaf}), append(t.Names, strings.Join(path, "."))
		}
		r.groups = file.RowGroups()
		return source.CheckExpansion(in.Size(), declaredSize(file.Metadata()))
	})
	if err != nil {
		return nil, s.Wrap(err)
	}
	return t.fillSample(), nil
}

// declaredSize counts a byte for each row too, since a run of nulls takes no room.
func declaredSize(file *format.FileMetaData) (size uint64) {
	const most = 1 << 50
	for _, group := range file.RowGroups {
		size = min(size+min(uint64(group.NumRows), most), most)
		for _, column := range group.Columns {
			size = min(size+min(uint64(column.MetaData.TotalUncompressedSize), most), most)
		}
	}
	return size
}

func (r *parquetReader) keepOnly(columns []int) {
	for c := range r.columns {
		r.columns[c].unused = !slices.Contains(columns, c)
	}
}

func (r *parquetReader) read() (Row, error) {
	if r.left == 0 && !slices.ContainsFunc(r.groups, func(g parquet.RowGroup) bool { return g.NumRows() > 0 }) {
		return Row{}, io.EOF
	}
	r.line++
	cells := make([]string, len(r.columns))
	err := guarded(func() (err error) {
		for r.left <= 0 {
			r.openGroup()
		}
		r.left--
		for c := 0; c < len(cells) && err == nil; c++ {
			if !r.columns[c].unused {
				cells[c], err = r.columns[c].cell()
			}
		}
		return err
	})
	if err != nil {
		return Row{}, r.source.At(r.line, err)
	}
	return Row{Cells: cells, Line: r.line}, nil
}

func (r *parquetReader) openGroup() {
	for c, chunk := range r.groups[0].ColumnChunks() {
		column := &r.columns[c]
		if column.reader != nil {
			_ = column.reader.Close() // It was only read.
		}
		column.reader, column.pending = parquet.NewColumnChunkValueReader(chunk), nil
	}
	r.left, r.groups = r.groups[0].NumRows(), r.groups[1:]
}

// fill reports whether the column has another value in this group.
func (c *parquetColumn) fill() (bool, error) {
	if len(c.pending) > 0 {
		return true, nil
	}
	c.buffer = machine.Reuse(c.buffer, 256)
	n, err := c.reader.ReadValues(c.buffer)
	if c.pending = c.buffer[:n]; errors.Is(err, io.EOF) {
		err = nil
	}
	return n > 0, err
}

func (c *parquetColumn) cell() (string, error) {
	if more, err := c.fill(); !more {
		return "", cmp.Or(err, errors.New("a column has fewer values than the file has rows"))
	}
	items, size := make([]string, 0, 1), 0
	for {
		items, c.pending = append(items, c.text(c.pending[0])), c.pending[1:]
		if size += len(items[len(items)-1]) + 16; size > source.MaxLine {
			return "", fmt.Errorf("a cell is larger than the limit of %d MiB", source.MaxLine>>20)
		}
		if c.leaf.MaxRepetitionLevel == 0 {
			return items[0], nil
		}
		if more, err := c.fill(); !more || c.pending[0].RepetitionLevel() == 0 {
			return strings.Join(items, " "), err
		}
	}
}

// text writes a value as its logical type means it.
func (c *parquetColumn) text(v parquet.Value) string {
	if v.IsNull() {
		return ""
	}
	whole := v.Int64()
	if v.Kind() == parquet.Int32 {
		whole = int64(v.Int32())
	}
	const secondsInDay, julianDayOf1970 = 86400, 2440588
	if logical := c.leaf.Node.Type().LogicalType(); logical != nil {
		switch kind := logical.Value.(type) {
		case *format.DateType:
			return time.Unix(whole*secondsInDay, 0).UTC().Format(time.DateOnly)
		case *format.TimestampType:
			return timestamp(whole, kind.Unit).UTC().Format(timeLayout)
		case *format.DecimalType:
			return decimal(v, whole, kind.Scale)
		case *format.UUIDType:
			b := v.ByteArray()
			return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
		case *format.IntType:
			if !kind.IsSigned {
				return strconv.FormatUint(uint64(whole)&(1<<kind.BitWidth-1), 10)
			}
		}
	}
	switch v.Kind() {
	case parquet.Double:
		return strconv.FormatFloat(v.Double(), 'g', -1, 64)
	case parquet.Int96: // Spark's timestamps
		parts := v.Int96()
		return time.Unix((int64(parts[2])-julianDayOf1970)*secondsInDay, int64(parts[1])<<32|int64(parts[0])).UTC().Format(timeLayout)
	}
	return v.String()
}

const timeLayout = "2006-01-02 15:04:05.999999999"

func timestamp(count int64, unit format.TimeUnit) time.Time {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.UnixMilli(count)
	case *format.MicroSeconds:
		return time.UnixMicro(count)
	}
	return time.Unix(0, count)
}

// decimal takes the digits from whole, unless the value has them as bytes in two's complement.
func decimal(v parquet.Value, whole int64, scale int32) string {
	digits := big.NewInt(whole)
	if v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray {
		b := v.ByteArray()
		if digits.SetBytes(b); len(b) > 0 && b[0] >= 0x80 {
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	}
	scale = min(max(scale, 0), 100)
	return new(big.Rat).SetFrac(digits, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)).FloatString(int(scale))
}
