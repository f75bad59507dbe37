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

// items gives those of an array.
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

// valueLength returns that of the value at the start of text, or 0 if there is none.
func valueLength(text []byte) int {
	depth := 0
	for at := 0; at < len(text); at++ {
		switch b := text[at]; {
		case b == '"':
			at += stringLength(text[at:]) - 1
		case b == '{' || b == '[':
			depth++
		case depth == 0 && (b <= ' ' || b == ',' || b == '}' || b == ']'):
			return at
		case b == '}' || b == ']':
			depth--
		default:
			continue
		}
		if depth == 0 {
			return at + 1
		}
	}
	return 0
}

func stringLength(text []byte) int {
	for end := 1; ; {
		quote := bytes.IndexByte(text[end:], '"')
		if quote < 0 {
			return len(text)
		}
		end += quote + 1
		backslashes := end - 1 - len(bytes.TrimRight(text[:end-1], `\`))
		if backslashes%2 == 0 {
			return end
		}
	}
}

func isObject(value []byte) bool { return len(value) > 0 && value[0] == '{' }
func isArray(value []byte) bool  { return len(value) > 0 && value[0] == '[' }
func isString(value []byte) bool { return len(value) > 0 && value[0] == '"' }
