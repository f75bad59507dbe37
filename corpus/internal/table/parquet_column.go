package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
)

// parquetColumn turns the values of a leaf of the schema into cells.
type parquetColumn struct {
	leaf parquet.LeafColumn
	// listLevels has, for each list around the leaf from the outermost on, the definition level from which that has an item.
	listLevels []int
	bytes      byteKind
	isFloat    bool
	isQuoted   bool // in a list
	unused     bool
	reader     parquet.ColumnChunkValueReader
	buffer     []parquet.Value
	pending    []parquet.Value // in buffer
}

func newParquetColumn(schema *parquet.Schema, path []string) (c parquetColumn) {
	c.leaf, _ = schema.Lookup(path...)
	node, level := parquet.Node(schema), 0
	for _, name := range path {
		for _, field := range node.Fields() {
			if field.Name() == name {
				node = field
			}
		}
		if !node.Required() {
			level++
		}
		if node.Repeated() {
			c.listLevels = append(c.listLevels, level)
		}
	}
	c.noteType(c.leaf.Node.Type())
	return c
}

func (c *parquetColumn) noteType(t parquet.Type) {
	switch t.Kind() {
	case parquet.ByteArray, parquet.FixedLenByteArray:
		c.isQuoted, c.bytes = true, unknownBytes
	case parquet.Int96:
		c.isQuoted = true
	case parquet.Float, parquet.Double:
		c.isFloat = true
	}
	if t.LogicalType() == nil {
		return
	}
	switch t.LogicalType().Value.(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		c.bytes = textBytes
	case *format.DateType, *format.TimeType, *format.TimestampType:
		c.isQuoted = true
	case *format.Float16Type, *format.DecimalType:
		c.isQuoted, c.isFloat = false, true
	}
}

// fill reports whether the column has another value in this group.
func (c *parquetColumn) fill() (bool, error) {
	if len(c.pending) > 0 {
		return true, nil
	}
	c.buffer = machine.Reuse(c.buffer, 256)
	n, err := c.reader.ReadValues(c.buffer)
	c.pending = c.buffer[:n]
	if errors.Is(err, io.EOF) {
		err = nil
	}
	if c.bytes == unknownBytes {
		c.bytes = kindOfBytes(c.pending)
	}
	return n > 0, err
}

func (c *parquetColumn) take() parquet.Value {
	v := c.pending[0]
	c.pending = c.pending[1:]
	return v
}

var errLargeCell = fmt.Errorf("a cell is larger than the limit of %d MiB", source.MaxLine>>20)

func (c *parquetColumn) cell() (string, error) {
	if more, err := c.fill(); !more {
		return "", cmp.Or(err, errors.New("a column has fewer values than the file has rows"))
	}
	if len(c.listLevels) > 0 {
		return c.list()
	}
	text := c.text(c.take())
	if len(text) > source.MaxLine {
		return "", errLargeCell
	}
	return text, nil
}

// list writes a row's values as JSON. A value's repetition level is the number of lists that it shares with the value before.
func (c *parquetColumn) list() (string, error) {
	var text []byte
	for open := 0; len(text) <= source.MaxLine; {
		v := c.take()
		for ; open > v.RepetitionLevel(); open-- {
			text = append(text, ']')
		}
		if open > 0 {
			text = append(text, ", "...)
		}
		for ; open < len(c.listLevels) && v.DefinitionLevel() >= c.listLevels[open]; open++ {
			text = append(text, '[')
		}
		switch {
		case open < len(c.listLevels) && v.DefinitionLevel() == c.listLevels[open]-1:
			text = append(text, "[]"...)
		case open > 0:
			text = c.appendItem(text, v)
		}
		if more, err := c.fill(); !more || c.pending[0].RepetitionLevel() == 0 {
			return string(text) + strings.Repeat("]", open), err
		}
	}
	return "", errLargeCell
}

// appendItem writes a whole float with a point, as Python does, which tells a vector from a list of ids.
func (c *parquetColumn) appendItem(text []byte, v parquet.Value) []byte {
	switch item := c.text(v); {
	case v.IsNull():
		return append(text, "null"...)
	case c.isFloat && !strings.ContainsAny(item, ".eNI"):
		return append(append(text, item...), ".0"...)
	case c.isQuoted:
		return appendQuoted(text, item)
	default:
		return append(text, item...)
	}
}
