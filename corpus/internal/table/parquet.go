package table

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// parquetReader reads each column on its own, so that unused columns cost nothing.
type parquetReader struct {
	source  *source.Source
	groups  []parquet.RowGroup // that are still to come
	left    int64              // rows of the open group
	line    int64
	columns []parquetColumn
}

// Parquet opens a Parquet file. A nested field is named by its path, and a list is written as JSON.
func Parquet(s *source.Source) (*Table, error) {
	in, err := s.Seekable()
	if err != nil {
		return nil, err
	}
	t := &Table{source: s, Names: []string{}}
	if err := guarded(func() error { return t.openParquet(in) }); err != nil {
		return nil, s.Wrap(err)
	}
	return t.fillSample(), nil
}

func (t *Table) openParquet(in *io.SectionReader) error {
	file, err := parquet.OpenFile(in, in.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.FileCompressionCodecs(codecs()...))
	if err != nil {
		return fmt.Errorf("not a whole Parquet file: %w", err)
	}
	r := &parquetReader{source: t.source, groups: file.RowGroups()}
	index := pandasIndex(file)
	for c, path := range file.Schema().Columns() {
		column := newParquetColumn(file.Schema(), path)
		if n := len(path); n > 2 && path[n-2] == "list" {
			path = path[:n-2]
		}
		name := strings.Join(path, ".")
		if slices.Contains(index, name) || strings.HasPrefix(name, "__index_level_") {
			t.Index = append(t.Index, c)
		}
		if len(column.listLevels) > 0 {
			t.lists = append(t.lists, c)
		}
		r.columns, t.Names = append(r.columns, column), append(t.Names, name)
	}
	t.reader = r
	return source.CheckExpansion(in.Size(), declaredSize(file.Metadata()))
}

// pandasIndex returns the names of the columns that pandas says are its index.
func pandasIndex(file *parquet.File) (names []string) {
	var metadata struct {
		Columns []json.RawMessage `json:"index_columns"`
	}
	text, _ := file.Lookup("pandas")
	_ = json.Unmarshal([]byte(text), &metadata) // Without it there is no index.
	for _, column := range metadata.Columns {
		var name string
		if json.Unmarshal(column, &name) == nil { // Otherwise it is a range, which has no column.
			names = append(names, name)
		}
	}
	return names
}

// lenientCodec takes no bytes for no values, as some writers leave a page of nulls.
type lenientCodec struct{ compress.Codec }

func (c lenientCodec) Decode(dst, src []byte) ([]byte, error) {
	if len(src) == 0 {
		return dst[:0], nil
	}
	return c.Codec.Decode(dst, src)
}

func codecs() (all []compress.Codec) {
	for kind := format.Snappy; kind <= format.Lz4Raw; kind++ {
		all = append(all, lenientCodec{parquet.LookupCompressionCodec(kind)})
	}
	return all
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
