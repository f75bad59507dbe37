package corpus

import (
	"context"
	"fmt"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// readNumbers reads records that are a row of numbers each: in columns of a table, or in one list.
func (b *builder) readNumbers(ctx context.Context, in *detect.Input) (err error) {
	sink, addRow := b.addBlock, addList
	if in.ListLength > 0 {
		err = b.checkListLength(in)
	} else {
		addRow = addCells
		sink, err = b.sinkForColumns(in)
	}
	if err != nil {
		return err
	}
	b.width = max(b.width, uint64(in.ListLength), uint64(len(in.Columns)))
	blocks, rows := make([]matrix.Block, b.Threads), make([][]countedRow, b.Threads)
	return eachRecord(ctx, b.Threads, in, func(w int, r record) error {
		d, err := numbersOf(in, r)
		if err != nil {
			return err
		}
		if in.ID >= 0 || b.IDColumn != "" {
			blocks[w].Names = append(blocks[w].Names, d.id)
		}
		rows[w] = append(rows[w], countedRow{origin: origin{input: in, record: r}, facets: d.facets})
		return addRow(&blocks[w], in, r, d.text)
	}, func(w int, done float64) error {
		b.noteNumberRows(rows[w])
		rows[w] = rows[w][:0]
		return blocks[w].Flush(sink, done)
	})
}

func (b *builder) sinkForColumns(in *detect.Input) (matrix.Sink, error) {
	if in.NoHeader {
		return b.addBlock, nil
	}
	var names []string
	for _, column := range in.Columns {
		names = append(names, strings.TrimSpace(in.Table.Names[column]))
	}
	return b.sinkForNames(in.Name, names)
}

// checkListLength refuses vectors that cannot be of the same kind as earlier ones.
func (b *builder) checkListLength(in *detect.Input) error {
	want := b.width
	if b.model != nil && len(b.model.Columns) > 0 {
		want = b.model.Width
	}
	if want > 0 && uint64(in.ListLength) != want {
		return fmt.Errorf("%s: its vectors have %d numbers, and the others %d", in.Name, in.ListLength, want)
	}
	return nil
}

// numbersOf returns a record's id and facets, and as its text any list of numbers.
func numbersOf(in *detect.Input, r record) (d document, err error) {
	if in.Table == nil {
		return documentOfJSON(in, r.json, words.Common)
	}
	if d.id, err = in.String(strings.TrimSpace(r.Cell(in.ID))); err != nil {
		return d, err
	}
	d.text = r.Cell(in.Columns[0])
	d.facets, err = facetCellsOf(in, r)
	return d, err
}

// addCells adds a row of a numeric table. An empty cell is zero.
func addCells(block *matrix.Block, in *detect.Input, r record, _ string) error {
	for id, column := range in.Columns {
		if text := strings.TrimSpace(r.Cell(column)); text != "" && text != "0" {
			value, err := in.Number(text)
			if err != nil {
				return fmt.Errorf("column %.60q: %w", in.Table.Names[column], err)
			}
			block.Add(uint64(id), value)
		}
	}
	return block.EndRow()
}

// addList adds a row that is a list of numbers. One that is missing or empty is an empty row.
func addList(block *matrix.Block, in *detect.Input, _ record, list string) error {
	if table.IsMissing(strings.TrimSpace(list)) {
		return block.EndRow()
	}
	items, isList := table.Items(list)
	if !isList {
		return fmt.Errorf("%.60q: %.40q is not a list of numbers", in.Chosen[0], list)
	}
	length := 0
	for item := range items {
		value, err := matrix.Value(item)
		if err != nil {
			return fmt.Errorf("%.60q: %w", in.Chosen[0], err)
		}
		block.Add(uint64(length), value)
		length++
	}
	if length != in.ListLength && length > 0 {
		return fmt.Errorf("%.60q: the vector has %d numbers, and the first %d", in.Chosen[0], length, in.ListLength)
	}
	return block.EndRow()
}

// noteNumberRows keeps what the next rows have beside their numbers.
func (b *builder) noteNumberRows(rows []countedRow) {
	next := b.rows
	for i, row := range rows {
		if !b.inWindow(b.seen + int64(i) + 1) {
			continue
		}
		b.skip(next, row.Skipped)
		b.noteFacets(row.facets)
		if b.holdsRecords() {
			b.hold(row.origin)
		}
		next++
	}
}
