package corpus

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// Record is a row as the input had it.
type Record struct {
	// Names are those of the columns, and Cells has the text in each. A line or a file
	// has the columns "id" and "text". A record of JSON Lines has Names and no Cells, unless the first file is of another format.
	Names, Cells []string
	Separator    byte   // of a table in a text file, where a colon stands for "::"; otherwise 0
	JSON         []byte // the object, on one line; nil unless the input is JSON
}

var errNoRecords = errors.New("the corpus has no records; it needs Options.Records, and text or a table")

// Records calls visit with each record in turn: those of the whole input on whichever
// rank calls it, or those of a batch. It needs [Options.Records] and [Info.HasRecords].
//
// Files are read again, and must not have changed. Only the records of a batch or of a
// pipe are held in memory.
func (c *Corpus) Records(ctx context.Context, visit func(Record) error) error {
	if !c.info.HasRecords {
		return errNoRecords
	}
	excerpts, _ := c.dataset().Documents.(*excerpter)
	convert := func(number int64, o origin) error {
		if excerpts != nil && excerpts.waiting != nil {
			if err := excerpts.waiting.visit(number, o); err != nil {
				return err
			}
		}
		record, err := o.public(number, c.format)
		if err != nil {
			return err
		}
		return visit(record)
	}
	if c.input.repeatable {
		return c.input.readAgain(ctx, nil, convert)
	}
	for row, o := range c.origins {
		if err := convert(c.Number(row), o); err != nil {
			return err
		}
	}
	return nil
}

// origin is where a row came from. It is decoded only if it is asked for.
type origin struct {
	input  *detect.Input // nil for a file of a folder, or a string
	record               // of a table or JSON
	text   []byte        // of a line, or a document that has been read
	id     []byte        // of a document that has one
	load   func() ([]byte, error)
}

func (o origin) isRecord() bool { return o.Cells != nil || o.json != nil }

// withoutMarkup returns what counts of a line, a string or a file. Tags within a file are as likely to be code that it speaks of.
func (o origin) withoutMarkup(text []byte, spelling words.Spelling) []byte {
	if o.id != nil && !words.IsHTML(text) {
		return text
	}
	return spelling.WithoutMarkup(text)
}

// wholeText returns that of a line, a string or a file. It may lie in the reader's buffer.
func (o origin) wholeText() ([]byte, error) {
	switch {
	case o.load != nil:
		return o.load()
	case o.input != nil:
		return o.input.Text(o.text)
	}
	return o.text, nil
}

// document returns what was clustered. Its text may lie in the reader's buffer.
func (o origin) document(spelling words.Spelling) (document, error) {
	if o.isRecord() {
		return documentOf(o.input, o.record, spelling)
	}
	text, err := o.wholeText()
	return document{id: string(o.id), text: asString(o.withoutMarkup(text, spelling))}, err
}

var documentColumns = []string{"id", "text"}

// public returns the record of a row, in an input whose first file has the given format.
func (o origin) public(number int64, first detect.Format) (r Record, err error) {
	if !o.isRecord() {
		text, err := o.wholeText()
		id := cmp.Or(strings.ToValidUTF8(string(o.id), "\ufffd"), strconv.FormatInt(number, 10))
		return Record{Names: documentColumns, Cells: []string{id, string(text)}}, err
	}
	if in := o.input; in.Table != nil {
		r = Record{Names: in.Table.Names, Separator: in.Table.Separator}
		r.Cells = make([]string, len(r.Names))
		for column := range r.Cells {
			r.Cells[column] = in.Lossless(o.Cell(column))
		}
	} else if r, err = publicJSON(in, o.json, in.Format == detect.JSON || first != detect.JSONLines); err != nil {
		return r, o.fault(in, err)
	}
	return r, nil
}

// publicJSON gives a record that is to have cells the fields of the first records, and then any others that it has.
func publicJSON(in *detect.Input, text []byte, withCells bool) (r Record, err error) {
	if text, err = in.Text(text); err != nil {
		return r, err
	}
	fields, err := object.Parse(text)
	if err != nil {
		return r, err
	}
	if r.JSON, r.Names = object.OneLine(text), fields.Names(); withCells {
		others := slices.DeleteFunc(r.Names, func(name string) bool { return slices.Contains(in.Fields.All, name) })
		r.Names = slices.Concat(in.Fields.All, others)
		for _, name := range r.Names {
			r.Cells = append(r.Cells, fields.Cell(name))
		}
	}
	return r, nil
}

// hasRecords reports whether each row is a line, a file, or a record of a table or JSON.
func (b *builder) hasRecords() bool {
	return b.byWord() && b.format != detect.Triplets || b.content == detect.Numbers && b.format.HasRecords() && !b.Transpose
}

// holdsRecords reports whether records are wanted, and cannot be read again.
func (b *builder) holdsRecords() bool { return b.Records && !b.repeatable }

// hold keeps the origin of the next row, whose bytes may be in a buffer.
func (b *builder) hold(o origin) {
	o.text, o.json = bytes.Clone(o.text), bytes.Clone(o.json)
	b.origins, b.heldBytes = append(b.origins, o), b.heldBytes+o.size()+len(o.text)
}
