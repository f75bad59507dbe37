package object

import (
	"bytes"
	"encoding/json"
	"iter"
)

// This file walks JSON without decoding it, in the order in which it is written. It does not check
// the text, and ends early where that is damaged.

// Fields gives the name and the value of each field of an object.
func Fields(text []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		var name []byte
		for part := range parts(text, '{') {
			if name == nil {
				name = part
				continue
			}
			if !yield(unquoted(name), part) {
				return
			}
			name = nil
		}
	}
}

// items gives the items of an array.
func items(text []byte) iter.Seq[[]byte] { return parts(text, '[') }

func unquoted(text []byte) (content string) {
	if len(text) >= 2 && text[0] == '"' && bytes.IndexByte(text, '\\') < 0 {
		return string(text[1 : len(text)-1])
	}
	if json.Unmarshal(text, &content) != nil {
		return string(text)
	}
	return content
}

// parts gives the names and values directly within a value that opens with the given bracket.
func parts(text []byte, opening byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		rest, opens := bytes.CutPrefix(bytes.TrimSpace(text), []byte{opening})
		for opens {
			rest = bytes.TrimLeft(rest, " \t\r\n,:")
			length := valueLength(rest)
			if length == 0 || !yield(rest[:length]) {
				return
			}
			rest = rest[length:]
		}
	}
}

// valueLength returns the length of the value at the start of text, or 0 if there is none.
func valueLength(text []byte) int {
	if !isString(text) && !isObject(text) && !isArray(text) {
		return max(bytes.IndexAny(text, " \t\r\n,}]"), 0)
	}
	if length, ends := new(nesting).follow(text); ends {
		return length
	}
	return 0
}

// nesting is a place within a string, object or array, which may come in pieces.
type nesting struct {
	depth             int
	inString, escaped bool
}

// follow returns how much of the next piece belongs to the value, and whether that ends there.
func (n *nesting) follow(piece []byte) (length int, ends bool) {
	for length < len(piece) {
		switch b := piece[length]; {
		case n.inString:
			length += n.passString(piece[length:]) - 1
		case b == '"':
			n.inString = true
		case b == '{' || b == '[':
			n.depth++
		case b == '}' || b == ']':
			n.depth--
		}
		length++
		if n.depth == 0 && !n.inString {
			return length, true
		}
	}
	return length, false
}

// passString goes up to the next quote, or else through all of a piece, and returns how far that is.
func (n *nesting) passString(piece []byte) int {
	before, _, hasQuote := bytes.Cut(piece, []byte{'"'})
	backslashes := len(before) - len(bytes.TrimRight(before, `\`))
	escaped := (backslashes%2 == 1) != (n.escaped && backslashes == len(before))
	if !hasQuote {
		n.escaped = escaped
		return len(piece)
	}
	n.inString, n.escaped = escaped, false
	return len(before) + 1
}

func isObject(value []byte) bool { return len(value) > 0 && value[0] == '{' }
func isArray(value []byte) bool  { return len(value) > 0 && value[0] == '[' }
func isString(value []byte) bool { return len(value) > 0 && value[0] == '"' }
