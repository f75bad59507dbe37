package walk

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// Document is the part of a record that is clustered, and what goes with it. Its strings may lie in its block.
type Document struct {
	ID      string
	IsFile  bool // ID is a file's name; otherwise it is a cell of any column that holds ids
	Missing bool // the record lacks the field
	Text    string
	Indices string // of a sparse vector, whose values are in Text
	Vector  map[string]float32
	Facets  []string // the cells of the columns to break down by
}

// Clone returns a copy that needs no block.
func (d Document) Clone() Document {
	d.ID, d.Text = strings.Clone(d.ID), strings.Clone(d.Text)
	d.Facets = slices.Clone(d.Facets)
	for at, cell := range d.Facets {
		d.Facets[at] = strings.Clone(cell)
	}
	return d
}

func asString(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

// HasFields reports whether the records are rows of a table or objects of JSON, and not lines, strings or files.
func (b *Block) HasFields() bool { return b.Input != nil && b.Input.Format.HasRecords() }

// Document returns the document of a record. Where the rows are numbers, its text is any list of them.
func (b *Block) Document(at int, rules words.Rules) (d Document, err error) {
	switch {
	case b.documents != nil:
		return b.documents[at], nil
	case !b.HasFields():
		d, err = b.Whole(at)
		text := words.BytesOf(d.Text)
		if d.IsFile && !words.IsHTML(text) { // Tags within a file are as likely to be code that it speaks of.
			d.Text = asString(rules.WithoutSignature(text))
		} else {
			d.Text = asString(rules.Visible(text))
		}
		return d, err
	case b.Input.Table == nil:
		d, err = b.documentOfJSON(b.Records[at].Text, rules)
	case b.Input.Content == detect.Numbers:
		d, err = b.documentOfNumbers(&b.Records[at])
	default:
		d, err = b.documentOfRow(&b.Records[at], rules)
	}
	return d, b.Blame(at, err)
}

// Whole returns a line, a string or a file with any markup that it has.
func (b *Block) Whole(at int) (d Document, err error) {
	record := &b.Records[at]
	switch {
	case b.files != nil:
		file := &b.files[at]
		if file.read != nil {
			record.Text, file.Reading, err = file.read()
			file.read = nil
		}
		return Document{ID: file.ID, IsFile: true, Text: asString(record.Text)}, err
	case b.Input == nil && !utf8.Valid(record.Text):
		return d, fmt.Errorf("document %d is not UTF-8", record.Number)
	case b.Input == nil:
		d = Document{Text: asString(record.Text), Facets: make([]string, len(b.columns))}
		for column, cells := range b.columns {
			if cells != nil {
				d.Facets[column] = cells[record.Number]
			}
		}
		return d, nil
	}
	text, err := b.Decoder.Text(record.Text)
	return Document{Text: asString(text)}, b.Blame(at, err)
}

// Cell returns a cell of a table as UTF-8, without blanks around it.
func (b *Block) Cell(row *source.Record, column int) (string, error) {
	return b.String(strings.TrimSpace(row.Cell(column)))
}

func (b *Block) documentOfRow(row *source.Record, rules words.Rules) (d Document, err error) {
	in, texts := b.Input, make([]string, 0, 4)
	for _, column := range in.Columns {
		text, err := b.String(in.Table.Text(row, column))
		if err != nil {
			return d, err
		}
		texts = append(texts, text)
	}
	d.Text = joinTexts(rules, texts...)
	d.Facets, err = b.facetsOf(row)
	switch {
	case err != nil:
	case in.ID >= 0:
		d.ID, err = b.idOf(row)
	default: // Nobody has asked for it, so it may be in any encoding.
		d.ID = b.Lossless(strings.TrimSpace(row.Cell(in.EvidentID)))
	}
	return d, err
}

func (b *Block) documentOfNumbers(row *source.Record) (d Document, err error) {
	d.Text = row.Cell(b.Input.Columns[0])
	if b.Input.IsSparse {
		d.Indices, d.Text = table.Pair(d.Text)
		if columns := b.Input.Columns; columns[1] != columns[0] {
			d.Indices, _ = table.Pair(row.Cell(columns[1]))
		}
	}
	d.ID, err = b.idOf(row)
	if err == nil {
		d.Facets, err = b.facetsOf(row)
	}
	return d, err
}

func (b *Block) facetsOf(row *source.Record) (cells []string, err error) {
	for _, column := range b.Input.By {
		cell, isTyped := b.Input.Table.Value(row, column)
		if !isTyped {
			cell, err = b.Cell(row, column)
		}
		if err != nil {
			return nil, err
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

func facetOfJSON(value []byte) string {
	if len(value) > 0 && strings.IndexByte("-0123456789", value[0]) >= 0 {
		return table.Typed(string(value))
	}
	return strings.TrimSpace(object.Text(value))
}

// idOf returns a row's cell in the column of ids. A stored number is not rounded.
func (b *Block) idOf(row *source.Record) (string, error) {
	if value, ok := b.Input.Table.Value(row, b.Input.ID); ok && table.Untyped(value) != value {
		return table.Untyped(value), nil
	}
	return b.Cell(row, b.Input.ID)
}

// joinTexts makes one document of several cells, any of which may be HTML.
func joinTexts(rules words.Rules, texts ...string) string {
	for i, text := range texts {
		texts[i] = asString(rules.Visible(words.BytesOf(text)))
	}
	return strings.Join(texts, "\n")
}

func (b *Block) documentOfJSON(text []byte, rules words.Rules) (d Document, err error) {
	in := b.Input
	fields, err := object.Decode(&b.Decoder, text)
	if err != nil {
		return d, err
	}
	if in.Fields.ID != "" {
		name, _ := detect.FieldIn(fields, in.Fields.ID)
		d.ID = fields.Cell(name)
	}
	for _, wanted := range in.Fields.By {
		name, _ := detect.FieldIn(fields, wanted)
		d.Facets = append(d.Facets, facetOfJSON(fields.Value(name)))
	}
	if in.HasLists() {
		name, _ := detect.FieldIn(fields, in.Fields.Vector)
		d.Text = fields.Cell(name)
		if in.IsSparse {
			d.Indices = fields.Cell(in.Fields.Indices)
		}
		return d, nil
	}
	if in.Content == detect.NamedTerms {
		name, has := detect.FieldIn(fields, in.Fields.Vector)
		d.Missing = !has
		if has {
			d.Vector, err = fields.Vector(name)
		}
		if name, has := detect.FieldIn(fields, "contents", "text"); has { // It serves for excerpts.
			text, _ := fields.Strings(name)
			d.Text = joinTexts(rules, text)
		}
		return d, err
	}
	texts := in.Fields.TextIn(fields)
	for i, name := range texts {
		texts[i], err = fields.Text(name)
		if err != nil {
			return d, err
		}
	}
	d.Text, d.Missing = joinTexts(rules, texts...), len(texts) == 0
	return d, nil
}

// ColumnsIn returns the columns of a table. Lines, and with nil the files of a folder, have the columns id and text.
func ColumnsIn(in *detect.Input) []string {
	if in != nil && in.Table != nil {
		return in.Table.Names
	}
	return documentColumns
}

var documentColumns = []string{"id", "text"}
