package detect

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// Fields are the parts of JSON records to read.
type Fields struct {
	Text   []string // nil for whichever usual name a record has
	Vector string   // "" unless the records are vectors
	ID     string   // that the user named, or else an evident one, or ""
	By     []string
	All    []string // of the first records, in the order in which they are written
}

// TextIn returns the fields of a record that have its text.
func (f Fields) TextIn(record object.Object) (found []string) {
	if f.Text == nil {
		if name, ok := FieldIn(record, usualNames...); ok {
			return []string{name}
		}
	}
	for _, wanted := range f.Text {
		if name, ok := FieldIn(record, wanted); ok {
			found = append(found, name)
		}
	}
	return found
}

// FieldIn is Find for the fields of a record.
func FieldIn(record object.Object, wanted ...string) (name string, ok bool) {
	if _, ok := record[wanted[0]]; ok {
		return wanted[0], true
	}
	names := record.Names()
	if at := Find(names, wanted...); at >= 0 {
		return names[at], true
	}
	return "", false
}

// decideFields finds the text or the vector of JSON records, from the first of them.
func (in *Input) decideFields(o Options) (err error) {
	records, fault := in.sampleRecords()
	in.Content = Documents
	if len(records) == 0 {
		if fault == nil || errors.Is(fault, io.EOF) {
			return nil
		}
		return fault
	}
	s := sampledFields(records)
	if in.Format == JSON {
		in.Fields.All = inWrittenOrder(s.names, in.Head())
	}
	if o.IDColumn != "" {
		id, err := resolve("--id-column", []string{o.IDColumn}, s.names, false)
		if err != nil {
			return in.At(1, err)
		}
		s.id, in.Fields.ID = id[0], s.names[id[0]]
	}
	if in.Columns, err = resolve("--column", o.Columns, s.names, false); err != nil {
		return in.At(1, err)
	}
	if s.by, err = in.resolveBy(o, s.names, false); err != nil {
		return in.At(1, err)
	}
	in.Fields.By = slices.Concat(o.ModelBy, o.By)
	if in.Fields.ID == "" {
		in.Fields.ID = evidentField(records, s.names)
	}
	if in.chooseVector(records, s, o) {
		return nil
	}
	columns, err := in.chooseText(s, "field", o)
	if err != nil {
		return in.At(1, err)
	}
	if len(o.Columns) > 0 || in.Chosen != nil || Find(s.names, usualNames...) < 0 {
		in.Fields.Text = pick(s.names, columns)
	}
	return nil
}

// sampleRecords parses the first records, however long the first is. It returns the error that ended them.
func (in *Input) sampleRecords() (records []object.Object, err error) {
	for size := 1 << 20; ; size *= 4 {
		head := in.HeadBytes(size)
		if records, err = in.parseRecords(head); len(records) > 0 || len(head) < size || size >= source.MaxLine {
			return records, err
		}
	}
}

func (in *Input) parseRecords(head []byte) (records []object.Object, err error) {
	s := source.Of(head)
	s.Name = in.Name
	next := object.Records(s, in.Format == JSON)
	for len(records) < 1000 {
		text, line, err := next()
		if err != nil {
			return records, err
		}
		if text, err = in.Text(text); err != nil {
			return records, in.At(line, err)
		}
		record, err := object.Parse(text)
		if err != nil {
			return records, in.At(line, err)
		}
		records = append(records, record)
	}
	return records, nil
}

// sampledFields describes the strings of the records. Other values count as empty.
func sampledFields(records []object.Object) sampled {
	all := object.Object{}
	for _, record := range records {
		maps.Copy(all, record)
	}
	s := sampled{names: all.Names(), profiles: make([]profile, len(all)), id: -1}
	for _, record := range records {
		for name := range record {
			if text, _ := record.Text(name); !table.IsMissing(text) {
				column, _ := slices.BinarySearch(s.names, name)
				s.profiles[column].add(text[:min(len(text), 1000)])
			}
		}
	}
	return s
}

// evidentField returns the field that evidently identifies the records, or "".
func evidentField(records []object.Object, names []string) string {
	at := evidentID(names, len(records), func(row, column int) string { return records[row].Cell(names[column]) })
	if at < 0 {
		return ""
	}
	return names[at]
}

// chooseVector reports whether the records are vectors. Text in a usual field comes first, unless the vector was asked for.
func (in *Input) chooseVector(records []object.Object, s sampled, o Options) bool {
	wanted := pick(s.names, in.Columns)
	if len(wanted) == 0 && !o.ModelOfText {
		wanted = o.ModelColumns
	}
	usual := Find(s.names, usualNames...)
	hasText := usual >= 0 && s.profiles[usual].filled > 0
	asked := len(wanted) == 1
	if !asked {
		wanted = []string{"vector"}
	}
	at := Find(s.names, wanted...)
	if at < 0 || !slices.ContainsFunc(records, func(r object.Object) bool { return bytes.HasPrefix(r[s.names[at]], []byte{'{'}) }) {
		return false
	}
	if !asked && (hasText || len(in.Columns) > 0 || o.ModelOfText) {
		if len(in.Columns) == 0 && !o.ModelOfText {
			in.doubt("its text is read, and not its vectors; --column vector reads those")
		}
		return false
	}
	in.Content, in.Fields.Vector, in.Chosen = NamedTerms, s.names[at], []string{s.names[at]}
	in.state("vectors in the " + describeColumns("field", in.Chosen))
	return true
}

func inWrittenOrder(names []string, head []byte) []string {
	places := map[string]uint{}
	for _, name := range names {
		places[name] = uint(bytes.Index(head, []byte(`"`+name+`":`))) // One that is spelled otherwise comes last.
	}
	return slices.SortedStableFunc(slices.Values(names), func(a, b string) int { return cmp.Compare(places[a], places[b]) })
}
