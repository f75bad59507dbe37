package detect

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// sampleRecords parses the first records, however long the first is. It returns the error that ended them.
// If the input is one object that holds the records, it reads as an array of the records from now on.
func (in *Input) sampleRecords(o *Options) (records []object.Object, err error) {
	for size := 1 << 20; ; size *= 4 {
		head := in.HeadBytes(size)
		records, err = in.parseRecords(head)
		if len(records) == 1 && errors.Is(err, io.EOF) && len(head) < size {
			if inner := in.unwrap(head, records[0], o); inner != nil {
				return in.parseRecords(inner)
			}
		}
		if len(records) > 0 || len(head) < size || size >= source.MaxLine {
			return records, err
		}
	}
}

func (in *Input) parseRecords(head []byte) (records []object.Object, err error) {
	s := source.Of(head)
	s.Name = in.Name
	next := object.Records(s, in.Format == JSON)
	for size := 0; len(records) < 1000 && (size < 1<<20 || len(records) < 2); {
		r, err := next()
		if err != nil {
			return records, err
		}
		record, err := object.Decode(&in.Decoder, r.Text)
		if err != nil {
			return records, in.At(r.Line, object.Fault(r.Number, err))
		}
		records = append(records, record)
		size += len(r.Text)
	}
	return records, nil
}

// unwrap returns the records that an input's only object holds, or nil if it is a record itself.
// The paths in the options then count from a record.
func (in *Input) unwrap(text []byte, only object.Object, o *Options) []byte {
	if o.Format == JSONLines || in.isRecord(only, *o) || o.Several && hasProse(only) {
		return nil
	}
	hasWanted := func(record object.Object) bool {
		_, has := FieldIn(record, o.wantedNames()...)
		return has
	}
	layout, ok := object.LayoutOf(text, hasWanted)
	if !ok || !layout.IsList && ByName(in.Name) == JSONLines {
		return nil
	}
	if layout.IsList {
		in.guess("records in the " + describeColumns("field", []string{layout.Name}))
		o.Columns = withoutPrefix(o.Columns, layout.Name+".")
	} else {
		in.guess("with " + layout.Name)
	}
	if len(layout.Others) > 0 {
		in.doubt("lists", fmt.Sprintf("only the records in %.60q are read, and not those in %s", layout.Name, listOf(layout.Others)))
	}
	in.Format = JSON
	in.Replace(layout.Records)
	return layout.Records
}

// isRecord reports whether an object has, as its own, a sparse vector, or the text or the vector that is looked for.
func (in *Input) isRecord(only object.Object, o Options) bool {
	if len(sampledFields([]object.Object{only}, only.SparsePaths()).pairs()) > 0 && (only.Has("indices") || len(only) == 1 || !only.AreAllObjects()) {
		return true
	}
	// A list of strings is one row's text only where one row is of use.
	mayBeOneRow := o.Several || o.ModelOfText && ByName(in.Name) != JSON && (len(only) == 1 || !only.AreAllLists())
	return slices.ContainsFunc(append(slices.Clone(o.wantedNames()), "vector"), func(wanted string) bool {
		name, has := FieldIn(only, wanted)
		if !has {
			return false
		}
		var list listProfile
		list.add(only.Cell(name))
		_, isText := only.Strings(name)
		isColumn := only.Value(name)[0] == '[' && !mayBeOneRow
		return isText && !isColumn || only.IsVector(name) || list.areLists()
	})
}

// hasProse reports whether an object has sentences of its own, as a record in a file by itself does.
func hasProse(only object.Object) bool {
	var s sampled
	s.addFields([]object.Object{only}, slices.DeleteFunc(only.Names(), func(name string) bool { return only[name][0] != '"' }))
	return slices.ContainsFunc(s.profiles, profile.isProse)
}

func withoutPrefix(paths []string, prefix string) (shorter []string) {
	for _, path := range paths {
		if path+"." != prefix { // That is the list itself, whose items are the text.
			shorter = append(shorter, strings.TrimPrefix(path, prefix))
		}
	}
	return shorter
}
