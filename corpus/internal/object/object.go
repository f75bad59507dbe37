// Package object reads the records of JSON Lines and of JSON arrays.
package object

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// Object is a record, with its values still encoded.
type Object map[string]json.RawMessage

// Parse reads an object. A string counts as an object that has it as "text", and
// Python's NaN and Infinity count as null.
func Parse(text []byte) (record Object, err error) {
	if trimmed := bytes.TrimSpace(text); bytes.HasPrefix(trimmed, []byte{'"'}) && json.Valid(trimmed) {
		return Object{"text": trimmed}, nil
	}
	if err = json.Unmarshal(text, &record); err != nil && json.Unmarshal(notFinite.ReplaceAllFunc(text, keepStrings), &record) != nil {
		return nil, fmt.Errorf("the record is not one JSON object: %w", err)
	}
	return record, nil
}

// notFinite also matches strings, so that words in them are passed over.
var notFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

func keepStrings(match []byte) []byte {
	if match[0] == '"' {
		return match
	}
	return []byte("null")
}

// Names returns those of the fields, sorted.
func (o Object) Names() []string { return slices.Sorted(maps.Keys(o)) }

// Text returns a field that is a string or a list of them. Null is no text.
func (o Object) Text(name string) (text string, err error) {
	if json.Unmarshal(o[name], &text) == nil {
		return text, nil
	}
	var list []string
	if json.Unmarshal(o[name], &list) != nil {
		return "", fmt.Errorf("the field %.60q is not a string", name)
	}
	return strings.Join(list, " "), nil
}

// Cell returns a field as a table would have it: a string's content, "" for null, or else its JSON.
func (o Object) Cell(name string) (cell string) {
	if json.Unmarshal(o[name], &cell) != nil {
		return string(o[name])
	}
	return cell
}

// Vector returns a field that is an object of terms and weights. Null has no terms.
func (o Object) Vector(name string) (map[string]float32, error) {
	var weights map[string]*float32
	if json.Unmarshal(o[name], &weights) != nil {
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
	if text = bytes.TrimSpace(text); text[0] == '"' {
		return slices.Concat([]byte(`{"text":`), text, []byte{'}'})
	} else if text[0] != '{' {
		return []byte("{}") // It is null.
	}
	if !bytes.ContainsAny(text, "\r\n") {
		return text
	}
	return lineBreak.ReplaceAll(text, nil)
}
