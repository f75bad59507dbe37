package count

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
)

// readNumbers reads records that are a row of numbers each: in columns of a table, or in lists.
func (r *Reader) readNumbers(ctx context.Context, p *walk.Piece) (err error) {
	in := p.Open
	var ids []uint64
	if in.ListLength > 0 {
		err = r.checkListLength(in)
	} else if !in.NoHeader && !in.IsSparse {
		var names []string
		for _, column := range in.Columns {
			names = append(names, strings.TrimSpace(in.Table.Names[column]))
		}
		ids, err = r.idsOfColumns(in.Name, names)
	}
	if err != nil {
		return err
	}
	if !in.IsSparse {
		r.Features.Width = max(r.Features.Width, uint64(in.ListLength), uint64(len(in.Columns)))
		r.Features.AreDense = true
	}
	parse := func(c *counter, b *walk.Block) error {
		c.numbers.Reset()
		for at := range b.Records {
			d, err := b.Document(at, r.Words)
			switch {
			case err != nil:
				return err
			case in.IsSparse:
				err = addPair(&c.numbers, in, d.Indices, d.Text)
			case in.ListLength > 0:
				err = addList(&c.numbers, in, d.Text)
			default:
				err = addCells(&c.numbers, in, &b.Records[at])
			}
			if err != nil {
				return b.Blame(at, err)
			}
			d.Text, d.Indices = "", ""
			c.rows.Notes = append(c.rows.Notes, Note{Document: d, HasID: in.ID >= 0 || r.Detect.IDColumn != ""})
		}
		renumber(&c.numbers, ids)
		c.rows.addMatrix(&c.numbers)
		return nil
	}
	return r.pass(ctx, p.Each, parse, func(c *counter) error {
		if in.IsSparse && len(c.numbers.IDs) > 0 {
			r.Features.Width = max(r.Features.Width, slices.Max(c.numbers.IDs)+1)
		}
		return r.add(&c.rows)
	})
}

// checkListLength refuses vectors that cannot be of the same kind as earlier vectors.
func (r *Reader) checkListLength(in *detect.Input) error {
	want := r.Features.Width
	if r.Model != nil && len(r.Model.Columns) > 0 {
		want = r.Model.Width
	}
	if want > 0 && uint64(in.ListLength) != want {
		return fmt.Errorf("%s: its vectors have %d numbers, and the others %d", in.Name, in.ListLength, want)
	}
	return nil
}

// addCells adds a row of a numeric table. An empty cell is zero.
func addCells(block *matrix.Block, in *detect.Input, row *source.Record) error {
	for id, column := range in.Columns {
		if text := strings.TrimSpace(row.Cell(column)); text != "" && text != "0" {
			value, err := in.Number(text)
			if err != nil {
				return fmt.Errorf("column %.60q: %w", in.Table.Names[column], err)
			}
			block.Add(uint64(id), value)
		}
	}
	return block.EndRow()
}

// addList adds a row that is a list of numbers. A list that is missing or empty is an empty row.
func addList(block *matrix.Block, in *detect.Input, list string) error {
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

// addPair adds a row that is a list of indices and a list of their values. If both are missing, it is an empty row.
func addPair(block *matrix.Block, in *detect.Input, indexList, valueList string) error {
	var lists [2][]string
	for at, list := range []string{indexList, valueList} {
		items, isList := table.Items(list)
		switch {
		case isList:
			lists[at] = slices.Collect(items)
		case !table.IsMissing(strings.TrimSpace(list)):
			return fmt.Errorf("%.60q: %.40q is not a list of numbers", in.Chosen[at], list)
		}
	}
	indices, values := lists[0], lists[1]
	if len(indices) != len(values) {
		return fmt.Errorf("%.60q: the vector has %s and %d in its list of indices", in.Chosen[1], detect.Count(len(values), "value"), len(indices))
	}
	for at, text := range indices {
		index, err := strconv.ParseUint(strings.TrimSuffix(text, ".0"), 10, 63)
		if err != nil {
			return fmt.Errorf("%.60q: %.40q is not an index, which is a whole number from 0 up", in.Chosen[0], text)
		}
		value, err := matrix.Value(values[at])
		if err != nil {
			return fmt.Errorf("%.60q: %w", in.Chosen[1], err)
		}
		block.Add(index, value)
	}
	return block.EndRow()
}
