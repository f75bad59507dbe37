// Package object reads the records of JSON Lines and of JSON arrays.
package object

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Object is a record, with its values still encoded.
type Object map[string]json.RawMessage

// Parse reads an object. A string counts as an object that has it as "text", an array
// as an object that has it as "vector", and Python's NaN and Infinity count as null.
func Parse(text []byte) (record Object, err error) {
	text = Whole(text)
	err = json.Unmarshal(text, &record)
	switch {
	case err == nil || stopsAtNotFinite(text, err) && json.Unmarshal(notFinite.ReplaceAllFunc(text, keepStrings), &record) == nil:
		return record, nil
	case errors.As(err, new(*json.UnmarshalTypeError)):
		return nil, errors.New("the record is not one JSON object; its fields need names, as pandas gives them with orient=\"records\"")
	case strings.Contains(err.Error(), "max depth"):
		return nil, errors.New("the record is nested deeper than the limit of 10,000 levels")
	}
	return nil, fmt.Errorf("the record is not one JSON object: %w", err)
}

// Decode is Parse for a record that may not be UTF-8.
func Decode(decoder *source.Decoder, text []byte) (Object, error) {
	text, err := decoder.Text(text)
	if err != nil {
		return nil, err
	}
	return Parse(text)
}

// Whole makes an object of a record that is just a string, or a list of numbers.
func Whole(record []byte) []byte {
	name := "text"
	record = bytes.TrimSpace(record)
	switch {
	case isArray(record) && !bytes.ContainsAny(record, `"{`):
		name = "vector"
	case !isString(record):
		return record
	}
	if valueLength(record) != len(record) {
		return record
	}
	return slices.Concat([]byte(`{"`+name+`":`), record, []byte{'}'})
}

func stopsAtNotFinite(text []byte, err error) bool {
	var syntax *json.SyntaxError
	return errors.As(err, &syntax) && syntax.Offset > 0 && (text[syntax.Offset-1] == 'N' || text[syntax.Offset-1] == 'I')
}

// notFinite also matches strings, so that words in them are passed over.
var notFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

func keepStrings(match []byte) []byte {
	if match[0] == '"' {
		return match
	}
	return []byte("null")
}

// Names returns the names of the fields, sorted.
func (o Object) Names() []string { return slices.Sorted(maps.Keys(o)) }

// Strings returns a field that is a string, or a list of them, which are joined. ok is false for any other value but null.
func (o Object) Strings(name string) (text string, ok bool) {
	value := o.Value(name)
	if json.Unmarshal(value, &text) == nil {
		return text, true
	}
	var list []string
	if json.Unmarshal(value, &list) != nil {
		return "", false
	}
	return strings.Join(list, " "), true
}

// Text is Strings, but also takes numbers as they are written, and pieces of rich text, which are objects with a field "text".
func (o Object) Text(name string) (string, error) {
	if text, ok := o.Strings(name); ok {
		return text, nil
	}
	if texts, ok := appendTexts(nil, o.Value(name), 0); ok {
		return strings.Join(texts, " "), nil
	}
	if paths := (Object{name: o.Value(name)}).TextPaths(); len(paths) > 0 {
		return "", fmt.Errorf("the field %.60q is not text; name one within it, as in --column %.100q", name, paths[0])
	}
	return "", fmt.Errorf("the field %.60q is not text", name)
}

func appendTexts(texts []string, value []byte, depth int) (_ []string, ok bool) {
	switch {
	case depth > mostSteps:
		return nil, false
	case string(value) == "null":
		return texts, true
	case isObject(value):
		piece := within(value, "text")
		if piece == nil || depth == 0 {
			return nil, false
		}
		return appendTexts(texts, piece, depth+1)
	case !isArray(value):
		return append(texts, unquoted(value)), true
	}
	for item := range items(value) {
		texts, ok = appendTexts(texts, item, depth+1)
		if !ok {
			return nil, false
		}
	}
	return texts, true
}

// Cell returns a field as a table would have it: a string's content, "" for null, or else its JSON.
func (o Object) Cell(name string) string { return Text(o.Value(name)) }

// Text is Cell for a value of JSON.
func Text(value []byte) string {
	switch {
	case isString(value):
		return unquoted(value)
	case string(value) == "null":
		return ""
	}
	return string(value)
}

// Vector returns a field that is an object of terms and weights. Null has no terms.
func (o Object) Vector(name string) (map[string]float32, error) {
	var weights map[string]*float32
	if json.Unmarshal(o.Value(name), &weights) != nil {
		return nil, fmt.Errorf("the field %.60q is not an object of terms and weights within ±3.4e38", name)
	}
	vector := make(map[string]float32, len(weights))
	for term, weight := range weights {
		if weight == nil {
			return nil, fmt.Errorf("a weight in the field %.60q is null or not finite", name)
		}
		vector[term] = *weight
	}
	return vector, nil
}

var lineBreak = regexp.MustCompile(`[\r\n]\s*`)

// OneLine returns a record that Parse has passed as an object on one line, with its values as they were written.
func OneLine(text []byte) []byte {
	text = Whole(text)
	if !isObject(text) {
		return []byte("{}") // It is null.
	}
	if !bytes.ContainsAny(text, "\r\n") {
		return text
	}
	return lineBreak.ReplaceAll(text, nil)
}

// IsVector reports whether a field is an object of numbers.
func (o Object) IsVector(name string) bool {
	value := o.Value(name)
	for _, weight := range Fields(value) {
		if isString(weight) || isArray(weight) || isObject(weight) {
			return false
		}
	}
	return isObject(value)
}

// AreAllLists reports whether each field is an array.
func (o Object) AreAllLists() bool { return o.areAll(isArray) }

// AreAllObjects reports whether each field is an object.
func (o Object) AreAllObjects() bool { return o.areAll(isObject) }

func (o Object) areAll(is func(value []byte) bool) bool {
	return !slices.ContainsFunc(slices.Collect(maps.Values(o)), func(value json.RawMessage) bool { return !is(value) })
}
