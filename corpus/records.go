package corpus

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
)

// Record is a row as the input had it.
type Record struct {
	// Names has the names of the columns, and Cells has the text in each. A line or a file
	// has the columns "id" and "text". A record of JSON Lines has Names and no Cells, unless the first file is of another format.
	Names, Cells []string
	Separator    byte   // of a table in a text file, where a colon stands for "::"; otherwise 0
	JSON         []byte // the object, on one line; nil unless the input is JSON
}

var errNoRecords = errors.New("the corpus has no records; it needs Options.Records, and text or a table")

// records is how a corpus gets at the records of its rows.
type records struct {
	pass         walk.Pass   // through the whole input, or a batch
	input        *walk.Input // nil unless it can be read again
	first        int64       // the number of the pass's first row
	threads      int
	firstFormat  detect.Format
	fixedColumns []string // nil if records may differ
}

// Records calls visit with each record in turn: the records of the whole input on whichever
// rank calls it, or the records of a batch. It needs [Options.Records] and [Info.HasRecords].
//
// Files are read again, and must not have changed. Only the records of a batch or of a
// pipe are held in memory.
func (c *Corpus) Records(ctx context.Context, visit func(Record) error) error {
	if !c.info.HasRecords {
		return errNoRecords
	}
	again, _ := c.dataset().Input.(*rereader)
	converted := make([][]Record, c.records.threads)
	var ready [][]Record
	return c.records.pass(ctx, walk.Steps{
		Work: func(w int, b *walk.Block) (err error) {
			converted[w], err = c.records.convert(b)
			return err
		},
		Commit: func(w int, b *walk.Block) error {
			for at := 0; !b.HasFields() && at < len(converted[w]); at++ {
				if id := &converted[w][at].Cells[0]; *id == "" {
					*id = strconv.FormatInt(c.records.first+b.First+int64(at), 10)
				}
			}
			ready = append(ready, converted[w])
			if again == nil || again.waiting == nil {
				return nil
			}
			return again.waiting.Visit(w, b)
		},
		Pause: func() error { // Callers expect visit on their own goroutine.
			for _, some := range ready {
				for _, record := range some {
					if err := visit(record); err != nil {
						return err
					}
				}
			}
			ready = nil
			return nil
		},
	})
}

// convert returns the records of a block. A line or a string gets its id later.
func (r *records) convert(b *walk.Block) (all []Record, err error) {
	b.Retain()
	all = make([]Record, len(b.Records))
	names := walk.ColumnsIn(b.Input)
	if b.HasFields() && b.Input.Table == nil {
		for at := 0; at < len(all) && err == nil; at++ {
			all[at], err = recordOfJSON(b, at, b.Input.Format == detect.JSON || r.firstFormat != detect.JSONLines)
			err = b.Blame(at, err)
		}
		return all, err
	}
	room := make([]string, len(all)*len(names))
	for at := range all {
		cells := room[at*len(names):][:len(names):len(names)]
		all[at] = Record{Names: names, Cells: cells}
		if b.HasFields() {
			all[at].Separator = b.Input.Table.Separator
			for column := range cells {
				cells[column] = b.Lossless(b.Records[at].Cell(column))
			}
			continue
		}
		d, err := b.Whole(at)
		if err != nil {
			return nil, err
		}
		cells[0], cells[1] = strings.ToValidUTF8(d.ID, "\ufffd"), d.Text
	}
	return all, nil
}

// recordOfJSON gives a record that is to have cells the fields of the first records, and then any others that it has.
func recordOfJSON(b *walk.Block, at int, withCells bool) (r Record, err error) {
	text, err := b.Decoder.Text(b.Records[at].Text)
	if err != nil {
		return r, err
	}
	fields, err := object.Parse(text)
	if err != nil {
		return r, err
	}
	r.JSON, r.Names = object.OneLine(text), fields.Names()
	if withCells {
		usual := b.Input.Fields.All
		others := slices.DeleteFunc(r.Names, func(name string) bool { return slices.Contains(usual, name) })
		r.Names = slices.Concat(usual, others)
		for _, name := range r.Names {
			r.Cells = append(r.Cells, fields.Cell(name))
		}
	}
	return r, nil
}
