package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

func parquetOf[T any](t *testing.T, rows []T, options ...parquet.WriterOption) *Table {
	var file bytes.Buffer
	check(t, parquet.Write(&file, rows, options...))
	table, err := Parquet(opened(t, file.Bytes()))
	check(t, err)
	return table
}

func TestParquetValuesAreWrittenAsMeant(t *testing.T) {
	type row struct {
		Double float64
		Float  float32
		Time   int64 `parquet:",time(microsecond)"`
		Hash   []byte
		Old    []byte
	}
	expect(t, shown(parquetOf(t, []row{
		{20240115, 1e6, 34200_000_000, []byte{0, 0xff}, []byte("cold rain")},
		{1e-7, 0.1, 1500, []byte{0xfe, 0xfd}, []byte("a\x01")},
		{1e300, -2.5, 0, []byte("ab"), []byte("sun")},
	}), 0), "20240115|1000000|09:30:00|0x00ff|cold rain\n1e-07|0.1|00:00:00.0015|0xfefd|a\x01\n1e+300|-2.5|00:00:00|0x6162|sun")
}

// halfType is a float16, which the library has no node for.
type halfType struct{ parquet.Type }

func (halfType) LogicalType() *format.LogicalType {
	return &format.LogicalType{Value: new(format.Float16Type)}
}

func TestFloat16(t *testing.T) {
	schema := parquet.NewSchema("", parquet.Group{"x": parquet.Leaf(halfType{parquet.FixedLenByteArrayType(2)})})
	column := newParquetColumn(schema, []string{"x"})
	expect(t, column.text(parquet.FixedLenByteArrayValue([]byte{0, 0xc1})), "-2.5")
}

func TestParquetListsAreJSON(t *testing.T) {
	type row struct {
		Tags   []string  `parquet:",optional,list"`
		Floats []float32 `parquet:",list"`
		Nested [][]int32 `parquet:",list"`
	}
	table := parquetOf(t, []row{
		{[]string{"New York", "a\"b\\\n\t[null]"}, []float32{1, 0.5}, [][]int32{{1, 2}, {}, {3}}},
		{[]string{}, nil, nil},
		{},
	})
	expect(t, table.Text(&table.Sample[0], 0), "New York a\"b\\\n\t[null]")
	expect(t, table.Text(&table.Sample[0], 2), "1 2  3")
	expect(t, shown(table, 0), `["New York", "a\"b\\\n\u0009[null]"]|[1.0, 0.5]|[[1, 2], [], [3]]`+"\n[]|[]|[]\n|[]|[]")
}

func TestPandasNamesItsIndex(t *testing.T) {
	type row struct{ Rain, Station, Sun int }
	metadata := parquet.KeyValueMetadata("pandas", `{"index_columns": ["Station", {"kind": "range"}]}`)
	expect(t, fmt.Sprint(parquetOf(t, []row{{}}, metadata).Index), "[1]")
}

func TestAnEmptyPageNeedsNoCompressedData(t *testing.T) {
	for _, codec := range codecs() {
		page, err := codec.Decode(make([]byte, 4), nil)
		expect(t, fmt.Sprint(len(page), err), "0 <nil>")
	}
}

func TestRepeatedStringsCountAgainstTheLimit(t *testing.T) {
	type row struct {
		Text string `parquet:",dict,zstd"`
	}
	rows := slices.Repeat([]row{{strings.Repeat("rain ", 1<<13)}}, 9000)
	if got := shown(parquetOf(t, rows, parquet.SkipPageBounds("Text"), parquet.SkipPageStatistics("Text")), 0); !strings.Contains(got[:100], "times as large as the file, which is the limit") {
		t.Errorf("got %.100s", got)
	}
}
