package detect

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// Fields are the parts of JSON records to read.
type Fields struct {
	Text    []string // nil for whichever usual name a record has
	Vector  string   // "" unless the records are vectors of terms, or lists of numbers
	Indices string   // of sparse vectors, whose values are in Vector
	ID      string   // that the user named, or else an evident field of ids, or ""
	By      []string
	All     []string // of the first records of an array, in the order in which they are written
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
	if record.Has(wanted[0]) {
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
	records, fault := in.sampleRecords(&o)
	in.Content = Documents
	if len(records) == 0 {
		if fault == nil || errors.Is(fault, io.EOF) {
			return nil
		}
		return fault
	}
	if in.Format == JSON {
		in.Fields.All = inWrittenOrder(fieldNames(records), in.Head())
	}
	if err := in.chooseFields(records, o); err != nil {
		return in.At(1, err)
	}
	return nil
}

func (in *Input) chooseFields(records []object.Object, o Options) (err error) {
	paths := slices.Concat(o.Columns, o.ModelColumns, o.By, o.ModelBy, []string{o.IDColumn})
	for _, path := range paths {
		if err := object.CheckPath(path); err != nil && !records[0].Has(path) {
			return err
		}
	}
	s := sampledFields(records, append(paths, sparsePaths(records)...))
	listed := slices.Concat(s.names, textPaths(records, s.names))
	if o.IDColumn != "" {
		id, err := resolve("--id-column", []string{o.IDColumn}, listed, false)
		if err != nil {
			return err
		}
		s.id, in.Fields.ID = id[0], listed[id[0]]
	}
	in.Columns, err = resolve("--column", o.Columns, listed, false)
	if err != nil {
		return err
	}
	s.by, err = in.resolveBy(o, listed, false)
	if err != nil {
		return err
	}
	in.Fields.By = slices.Concat(o.ModelBy, o.By)
	if in.Fields.ID == "" {
		in.Fields.ID = evidentField(records, s.names)
	}
	// Nested text counts only where the records' own fields have none.
	if len(in.Columns) > 0 || !s.hasText() {
		s.addFields(records, listed[len(s.names):])
	}
	if in.choosePair(s, "field", o) {
		return nil
	}
	if in.chooseVector(records, s, o) || in.chooseList(s, "field", o) {
		in.Fields.Vector = in.Chosen[0]
		return nil
	}
	columns, err := in.chooseText(s, "field", o)
	if len(o.Columns) > 0 || in.Chosen != nil || Find(s.names, usualNames...) < 0 {
		in.Fields.Text = pick(s.names, columns)
	}
	return err
}

// fieldNames returns the fields that any of the records has, sorted.
func fieldNames(records []object.Object) []string {
	all := object.Object{}
	for _, record := range records {
		maps.Copy(all, record)
	}
	return all.Names()
}

// sampledFields describes the fields of the records, and the fields at some paths, if the records have them.
func sampledFields(records []object.Object, paths []string) sampled {
	names := fieldNames(records)
	for _, path := range paths {
		if !slices.Contains(names, path) && slices.ContainsFunc(records, func(r object.Object) bool { return r.Has(path) }) {
			names = append(names, path)
		}
	}
	s := sampled{id: -1}
	s.addFields(records, names)
	return s
}

// addFields describes the strings and the lists of numbers in some fields. Other values count as empty.
func (s *sampled) addFields(records []object.Object, names []string) {
	for _, name := range names {
		var p profile
		for _, record := range records {
			value := record.Value(name)
			if value == nil || string(value) == "null" {
				continue
			}
			if text, _ := record.Strings(name); !table.IsMissing(text) {
				p.add(text[:min(len(text), 1000)])
			}
			p.list.add(record.Cell(name))
		}
		s.names, s.profiles = append(s.names, name), append(s.profiles, p)
	}
}

// textPaths returns the paths of the strings that are nested in the first records, but for the known paths.
func textPaths(records []object.Object, known []string) (paths []string) {
	const looks = 20
	for _, record := range records[:min(len(records), looks)] {
		for _, path := range record.TextPaths() {
			if !slices.Contains(paths, path) && !slices.Contains(known, path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// sparsePaths returns the paths of the lists of any sparse vectors that are nested in the records.
func sparsePaths(records []object.Object) (paths []string) {
	const looks = 100
	for _, record := range records[:min(len(records), looks)] {
		paths = append(paths, record.SparsePaths()...)
	}
	return paths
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
	if at < 0 || !slices.ContainsFunc(records, func(r object.Object) bool { return r.IsVector(s.names[at]) }) {
		return false
	}
	if !asked && (hasText || len(in.Columns) > 0 || o.ModelOfText) {
		if len(in.Columns) == 0 && !o.ModelOfText {
			in.doubt("vectors", "its text is read, and not its vectors; --column vector reads those")
		}
		return false
	}
	in.Content, in.Chosen = NamedTerms, []string{s.names[at]}
	in.state("vectors in the " + describeColumns("field", in.Chosen))
	return true
}

func inWrittenOrder(names []string, head []byte) []string {
	places := map[string]uint{}
	for _, name := range names {
		places[name] = uint(bytes.Index(head, []byte(`"`+name+`":`))) // A name that is spelled otherwise comes last.
	}
	return slices.SortedStableFunc(slices.Values(names), func(a, b string) int { return cmp.Compare(places[a], places[b]) })
}
