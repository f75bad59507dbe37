package table

import (
	"fmt"
	"iter"
	"regexp"
	"strconv"
	"strings"
)

// appendQuoted writes a string of JSON. Unlike encoding/json it keeps bytes that are not UTF-8, to be decoded later.
func appendQuoted(text []byte, item string) []byte {
	text = append(text, '"')
	for _, b := range []byte(item) {
		switch {
		case b == '"' || b == '\\':
			text = append(text, '\\', b)
		case b == '\n':
			text = append(text, `\n`...)
		case b < ' ':
			text = fmt.Appendf(text, `\u%04x`, b)
		default:
			text = append(text, b)
		}
	}
	return append(text, '"')
}

// itemsOf joins by blanks the items of a list that this package has written.
func itemsOf(list string) string {
	text := make([]byte, 0, len(list))
	for at, inString := 0, false; at < len(list); at++ {
		switch b := list[at]; {
		case b == '"':
			inString = !inString
		case b == '\\' && list[at+1] == 'u':
			code, _ := strconv.ParseUint(list[at+2:at+6], 16, 8) // appendQuoted wrote it.
			text = append(text, byte(code))
			at += 5
		case b == '\\':
			at++
			text = append(text, strings.Replace(list[at:at+1], "n", "\n", 1)...)
		case !inString && strings.HasPrefix(list[at:], "null"):
			at += 3
		case inString || b != '[' && b != ']' && b != ',':
			text = append(text, b)
		}
	}
	return string(text)
}

// Items returns the items of a cell such as [0.5, 1] or, as NumPy prints it, [0.5 1]. ok is false unless it is in one pair of brackets.
func Items(cell string) (items iter.Seq[string], ok bool) {
	inside, opens := strings.CutPrefix(strings.TrimSpace(cell), "[")
	inside, closes := strings.CutSuffix(inside, "]")
	separates := func(r rune) bool { return r == ',' || r <= ' ' }
	return strings.FieldsFuncSeq(inside, separates), opens && closes && !strings.Contains(inside, "[")
}

// namedList is a list in an object of JSON or in a dict as Python prints it.
var namedList = regexp.MustCompile(`["'](indices|values)["']\s*:\s*(?:array\()?(\[[^\]]*\])`)

// Pair returns the two lists of a cell such as {"indices": [3, 9], "values": [0.5, 1]}. Any other cell stands for itself.
func Pair(cell string) (indices, values string) {
	indices, values = cell, cell
	if !strings.HasPrefix(strings.TrimSpace(cell), "{") {
		return indices, values
	}
	for _, match := range namedList.FindAllStringSubmatch(cell, 2) {
		if match[1] == "indices" {
			indices = match[2]
		} else {
			values = match[2]
		}
	}
	return indices, values
}

// IsPair reports whether a cell has both lists of a sparse vector.
func IsPair(cell string) bool {
	indices, values := Pair(cell)
	return indices != cell && values != cell
}
