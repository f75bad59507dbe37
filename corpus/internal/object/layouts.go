package object

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
)

// Layout is one way in which a single object holds records.
type Layout struct {
	Name    string   // in words, or the path of the list that has them
	IsList  bool     // Name is a path
	Others  []string // the paths of other lists of such records
	Records []byte   // as an array, on the lines that they had if they were one
}

// field is a part of an object.
type field struct {
	name  string
	value []byte
}

func fieldsOf(text []byte) (fields []field) {
	for name, value := range Fields(text) {
		fields = append(fields, field{name, value})
	}
	return fields
}

func all(fields []field, is func(value []byte) bool) bool {
	return len(fields) > 0 && !slices.ContainsFunc(fields, func(f field) bool { return !is(f.value) })
}

// LayoutOf finds the records within a whole, valid object: in a list, or as pandas writes a
// table. hasWanted says whether a record has a field that is looked for. ok is false if there are none.
func LayoutOf(text []byte, hasWanted func(Object) bool) (layout Layout, ok bool) {
	fields := fieldsOf(text)
	layout, ok = splitLayout(fields)
	if ok {
		return layout, true
	}
	layout, ok = columnLists(fields)
	if ok {
		return layout, true
	}
	layout, ok = listLayout(text, hasWanted)
	if ok {
		return layout, true
	}
	if all(fields, isString) && len(fields) > 1 && areKeys(fields) {
		for at := range fields {
			fields[at].value = Whole(fields[at].value)
		}
	}
	if !all(fields, isObject) {
		return Layout{}, false
	}
	return keyedLayout(fields, hasWanted), true
}

// list is an array of records somewhere in an object, or one of strings that is most of it.
type list struct {
	path  string
	depth int
	text  []byte
	first Object
}

func appendLists(lists []list, path string, text []byte, depth int) []list {
	const deepest = 4
	for name, value := range Fields(text) {
		if isObject(value) && depth < deepest {
			lists = appendLists(lists, path+name+".", value, depth+1)
		}
		for item := range items(value) {
			isMostlyStrings := isString(item) && depth == 0 && 2*len(value) > len(text) && len(value) > len(item)+4
			if first, err := Parse(item); err == nil && (isObject(item) || isMostlyStrings) {
				lists = append(lists, list{path + name, depth, value, first})
			}
			break
		}
	}
	return lists
}

// listLayout picks the list whose records have a wanted field, or else the largest.
func listLayout(text []byte, hasWanted func(Object) bool) (Layout, bool) {
	lists := appendLists(nil, "", text, 0)
	if len(lists) == 0 {
		return Layout{}, false
	}
	if wanted := slices.DeleteFunc(slices.Clone(lists), func(l list) bool { return !hasWanted(l.first) }); len(wanted) > 0 {
		lists = wanted
	}
	best := slices.MaxFunc(lists, func(a, b list) int { return cmp.Compare(len(a.text), len(b.text)) })
	if best.depth > 0 && 2*len(best.text) < len(text) && !hasWanted(best.first) {
		return Layout{}, false // It is a detail of one of many records.
	}
	layout := Layout{Name: best.path, IsList: true}
	for _, other := range lists {
		if other.path != best.path && slices.Equal(other.first.Names(), best.first.Names()) {
			layout.Others = append(layout.Others, other.path)
		}
	}
	before := text[:cap(text)-cap(best.text)] // The list is a slice of the text.
	layout.Records = append(bytes.Repeat([]byte{'\n'}, bytes.Count(before, []byte{'\n'})), best.text...)
	return layout, true
}

// table gathers records field by field.
type table struct {
	keys    []string
	rowOf   map[string]int
	records [][]byte
	hasID   bool
}

func (t *table) set(key, name string, value []byte) {
	row, known := t.rowOf[key]
	if !known {
		row = len(t.keys)
		t.rowOf[key] = row
		t.keys, t.records = append(t.keys, key), append(t.records, nil)
	}
	t.records[row] = appendField(t.records[row], name, value)
	t.hasID = t.hasID || name == "id"
}

func appendField(record []byte, name string, value []byte) []byte {
	quoted, _ := json.Marshal(name) // It is a string.
	return append(append(append(append(record, ','), quoted...), ':'), value...)
}

// layout returns the records. Their keys come first, as the field id or index, unless they only count the rows.
func (t *table) layout(name string) Layout {
	keyName := ""
	for row, key := range t.keys {
		if key != strconv.Itoa(row) {
			keyName = map[bool]string{false: "id", true: "index"}[t.hasID]
		}
	}
	text := []byte{'['}
	for row, record := range t.records {
		if keyName != "" {
			key, _ := json.Marshal(t.keys[row]) // It is a string.
			record = append(appendField(nil, keyName, key), record...)
		}
		text = append(append(append(text, '{'), record[1:]...), "},"...)
	}
	return Layout{Name: name, Records: append(bytes.TrimSuffix(text, []byte{','}), ']')}
}

func newTable() *table { return &table{rowOf: map[string]int{}} }

// keyedLayout reads an object of objects, which is either columns of rows or rows of columns.
func keyedLayout(outer []field, hasWanted func(Object) bool) Layout {
	byColumn, t := outerAreColumns(outer, hasWanted), newTable()
	for _, f := range outer {
		for name, value := range Fields(f.value) {
			if byColumn {
				t.set(name, f.name, value)
			} else {
				t.set(f.name, name, value)
			}
		}
		if _, known := t.rowOf[f.name]; !byColumn && !known {
			t.set(f.name, "text", []byte("null"))
		}
	}
	if byColumn {
		return t.layout("an object for each column")
	}
	return t.layout("an object for each key")
}

// areKeys reports whether each name has a digit, as the keys of rows do.
func areKeys(fields []field) bool {
	return !slices.ContainsFunc(fields, func(f field) bool { return !strings.ContainsAny(f.name, "0123456789") })
}

// outerAreColumns goes by the strongest evidence that tells the outer names from the inner names.
func outerAreColumns(outer []field, hasWanted func(Object) bool) bool {
	inner := fieldsOf(outer[0].value)
	asRecord := func(fields []field) Object {
		record := Object{}
		for _, f := range fields {
			record[f.name] = f.value
		}
		return record
	}
	// The first value of each outer object is the first row if the outer objects are columns, and else the first column.
	var firsts []field
	for _, f := range outer {
		for name, value := range Fields(f.value) {
			firsts = append(firsts, field{name, value})
			break
		}
	}
	switch {
	case hasWanted(asRecord(inner)) != hasWanted(asRecord(outer)):
		return hasWanted(asRecord(outer))
	case countsRows(inner) != countsRows(outer):
		return countsRows(inner)
	case areOfOneType(inner) != areOfOneType(firsts):
		return areOfOneType(inner)
	case areKeys(inner) && !areKeys(outer):
		return true
	case areKeys(outer) && !areKeys(inner): // The names of columns may have digits too, as Q1 has. There are few of them.
		return len(inner) >= 2*len(outer)
	}
	return len(inner) >= len(outer)
}

// countsRows reports whether there are several names, which are 0, 1, 2 and so on.
func countsRows(fields []field) bool {
	for at, f := range fields {
		if f.name != strconv.Itoa(at) {
			return false
		}
	}
	return len(fields) > 1
}

// areOfOneType reports whether values could stand in one column. Null goes with any type.
func areOfOneType(fields []field) bool {
	types := map[[3]bool]bool{}
	for _, f := range fields {
		if string(f.value) != "null" {
			types[[3]bool{isString(f.value), isArray(f.value), isObject(f.value)}] = true
		}
	}
	return len(types) <= 1
}

// columnLists reads an object with a list for each column, all of one length.
func columnLists(columns []field) (Layout, bool) {
	isOfObjects := func(list []byte) bool { return isObject(bytes.TrimSpace(list[1:])) }
	if !all(columns, isArray) || all(columns, isOfObjects) {
		return Layout{}, false
	}
	t := newTable()
	for at, column := range columns {
		known, rows := len(t.keys), 0
		for item := range items(column.value) {
			t.set(strconv.Itoa(rows), column.name, item)
			rows++
		}
		if rows < 2 || at > 0 && rows != known {
			return Layout{}, false
		}
	}
	return t.layout("a list for each column"), true
}

// splitLayout reads the names of the columns, perhaps an index, and a list for each row.
func splitLayout(fields []field) (Layout, bool) {
	parts := map[string][][]byte{}
	for _, f := range fields {
		if f.name == "columns" || f.name == "index" || f.name == "data" {
			parts[f.name] = slices.Collect(items(f.value))
		}
	}
	t, names := newTable(), parts["columns"]
	for row, data := range parts["data"] {
		values := slices.Collect(items(data))
		if len(values) != len(names) || len(names) == 0 {
			return Layout{}, false
		}
		for column, value := range values {
			t.set(strconv.Itoa(row), unquoted(names[column]), value)
		}
		if row < len(parts["index"]) { // An index may repeat, so it cannot serve to find the row.
			t.keys[row] = unquoted(parts["index"][row])
		}
	}
	return t.layout("columns and data apart"), len(t.keys) > 0
}
