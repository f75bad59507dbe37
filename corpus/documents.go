package corpus

import (
	"context"
	"errors"
	"io"
	"strings"
	"unsafe"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

// record is a row of a table, or a JSON object that is not yet parsed.
type record struct {
	table.Row
	json []byte
}

// fault names the record's place in an error.
func (r record) fault(in *detect.Input, err error) error {
	if r.json != nil {
		err = object.Fault(r.Number, err)
	}
	return in.At(r.Line, err)
}

// recordsOf returns a function that gives the records of a table or of JSON in turn, and then io.EOF.
func recordsOf(in *detect.Input) func() (record, error) {
	if in.Table != nil {
		return func() (record, error) {
			row, err := in.Table.Next()
			return record{Row: row}, err
		}
	}
	next := object.Records(in.Source, in.Format == detect.JSON)
	var last int64
	return func() (r record, err error) {
		found, err := next()
		r.json, r.Line, r.Number = found.Text, found.Line, found.Number
		if in.Format == detect.JSONLines {
			r.Skipped, last = r.Line-last-1, r.Line
		}
		return r, err
	}
}

// eachRecord reads runs of records in turn, and has workers work on them at once.
// Each run is then committed, in order, with the fraction of the file that is done, or 0 if that is not known.
func eachRecord(ctx context.Context, workers int, in *detect.Input, work func(w int, r record) error, commit func(w int, done float64) error) error {
	const runBytes = 1 << 20
	next, runs := recordsOf(in), make([][]record, workers)
	dones := make([]float64, workers)
	var ending error // It waits until the records before it are done, which may have an earlier fault.
	return machine.InOrder(ctx, workers, machine.Stages{
		Take: func(w int) (bool, error) {
			runs[w] = runs[w][:0]
			for size := 0; size < runBytes && ending == nil; {
				var r record
				if r, ending = next(); ending == nil {
					runs[w], size = append(runs[w], r), size+r.size()
				}
			}
			if in.Table == nil || in.Table.Separator != 0 { // Other tables are not read from their start.
				dones[w] = in.Done()
			}
			if len(runs[w]) > 0 || errors.Is(ending, io.EOF) {
				return len(runs[w]) > 0, nil
			}
			return false, ending
		},
		Work: func(w int) error {
			for _, r := range runs[w] {
				if err := work(w, r); err != nil {
					return r.fault(in, err)
				}
			}
			return nil
		},
		Commit: func(w int) error { return commit(w, dones[w]) },
	})
}

// size is about the memory that the record takes.
func (r record) size() int {
	size := 64 + len(r.json)
	for _, cell := range r.Cells {
		size += 16 + len(cell)
	}
	return size
}

// document is the part of a record that is clustered.
type document struct {
	id, text string
	vector   map[string]float32
	facets   []string // the cells of Options.By
	missing  bool     // the record lacks the field
}

// asBytes and asString share the memory of a text, which nothing may change.
func asBytes(text string) []byte  { return unsafe.Slice(unsafe.StringData(text), len(text)) }
func asString(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

func documentOf(in *detect.Input, r record, spelling words.Spelling) (d document, err error) {
	if in.Table == nil {
		return documentOfJSON(in, r.json, spelling)
	}
	texts := make([]string, 0, 4)
	for _, column := range in.Columns {
		text, err := in.String(in.Table.Text(r.Row, column))
		if err != nil {
			return d, err
		}
		texts = append(texts, text)
	}
	d.text = joinTexts(spelling, texts...)
	if d.facets, err = facetCellsOf(in, r); err != nil {
		return d, err
	}
	if in.ID < 0 { // Nobody has asked for it, so it may be in any encoding.
		d.id = in.Lossless(strings.TrimSpace(r.Cell(in.EvidentID)))
		return d, nil
	}
	d.id, err = in.String(strings.TrimSpace(r.Cell(in.ID)))
	return d, err
}

// joinTexts makes one document of several cells, any of which may be HTML.
func joinTexts(spelling words.Spelling, texts ...string) string {
	for i, text := range texts {
		texts[i] = asString(spelling.WithoutMarkup(asBytes(text)))
	}
	return strings.Join(texts, "\n")
}

func documentOfJSON(in *detect.Input, text []byte, spelling words.Spelling) (d document, err error) {
	fields, err := in.Object(text)
	if err != nil {
		return d, err
	}
	if in.Fields.ID != "" {
		name, _ := detect.FieldIn(fields, in.Fields.ID)
		d.id = fields.Cell(name)
	}
	for _, wanted := range in.Fields.By {
		name, _ := detect.FieldIn(fields, wanted)
		d.facets = append(d.facets, strings.TrimSpace(fields.Cell(name)))
	}
	if in.ListLength > 0 {
		name, _ := detect.FieldIn(fields, in.Fields.Vector)
		d.text = fields.Cell(name)
		return d, nil
	}
	if in.Content == detect.NamedTerms {
		name, has := detect.FieldIn(fields, in.Fields.Vector)
		if d.missing = !has; has {
			d.vector, err = fields.Vector(name)
		}
		if name, has := detect.FieldIn(fields, "contents", "text"); has { // It serves for excerpts.
			text, _ := fields.Strings(name)
			d.text = joinTexts(spelling, text)
		}
		return d, err
	}
	texts := in.Fields.TextIn(fields)
	for i, name := range texts {
		if texts[i], err = fields.Text(name); err != nil {
			return d, err
		}
	}
	d.text, d.missing = joinTexts(spelling, texts...), len(texts) == 0
	return d, nil
}
