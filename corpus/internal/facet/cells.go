package facet

import (
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// This file reads the numbers and the tags in a cell.

// bareNumber reads a typed number, or digits with at most a minus and a decimal point.
func bareNumber(cell string) (float64, bool) {
	text := table.Untyped(cell)
	if text == cell && strings.Trim(strings.TrimPrefix(cell, "-"), "0123456789.") != "" {
		return 0, false
	}
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil && !math.IsInf(number, 0) && !math.IsNaN(number)
}

var (
	// grouped is a number with blanks or apostrophes between its thousands, and inLakhs has India's groups.
	grouped = regexp.MustCompile(`^\d{1,3}([\p{Zs}'’]\d{3})+([.,]\d+)?$`)
	inLakhs = regexp.MustCompile(`^\d\d?(,\d\d)+,\d{3}(\.\d+)?$`)
)

// numberIn reads a number as people write it. A typed number has no spelling.
func numberIn(cell string, decimalComma bool) (number float64, ok bool) {
	if table.Untyped(cell) != cell {
		return bareNumber(cell)
	}
	number, ok = table.Number(cell, decimalComma)
	if ok || strings.IndexFunc(cell, unicode.IsLetter) >= 0 {
		return number, ok
	}
	isOrnament := func(r rune) bool { return unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) || r == '%' }
	sign, digits := 1.0, strings.TrimFunc(width.Fold.String(cell), isOrnament)
	for _, marks := range [][2]string{{"(", ")"}, {"-", ""}, {"−", ""}, {"", "-"}} { // Accountants have the first and the last.
		inside, opens := strings.CutPrefix(digits, marks[0])
		inside, closes := strings.CutSuffix(inside, marks[1])
		if opens && closes && sign > 0 {
			sign, digits = -1, strings.TrimFunc(inside, isOrnament)
		}
	}
	switch {
	case digits == "" || !isDigit(digits[0]):
		return 0, false
	case !decimalComma && inLakhs.MatchString(digits):
		digits = strings.ReplaceAll(digits, ",", "")
	case grouped.MatchString(digits):
		isSeparator := func(r rune) bool { return unicode.IsSpace(r) || r == '\'' || r == '’' }
		digits = strings.Join(strings.FieldsFunc(digits, isSeparator), "")
	}
	number, ok = table.Number(digits, decimalComma)
	return sign * number, ok
}

var (
	// pythonList is a list of strings as pandas and NumPy write it into a table.
	pythonItem = regexp.MustCompile(`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`)
	pythonList = regexp.MustCompile(`^\[(?:\s*(?:` + pythonItem.String() + `)\s*,?)+\]$`)
)

// tagsIn returns the different items of a list, or else the cell itself. An empty list is a blank cell.
func tagsIn(cell string) (tags []string) {
	var items []json.RawMessage
	switch {
	case !strings.HasPrefix(cell, "["):
		return []string{table.Untyped(cell)}
	case json.Unmarshal([]byte(cell), &items) == nil:
		for _, item := range items {
			tags = append(tags, strings.TrimSpace(object.Text(item)))
		}
	case pythonList.MatchString(cell):
		for _, item := range pythonItem.FindAllString(cell, -1) {
			tags = append(tags, strings.TrimSpace(item[1:len(item)-1]))
		}
	default:
		return []string{cell}
	}
	slices.Sort(tags)
	tags = slices.DeleteFunc(slices.Compact(tags), func(tag string) bool { return tag == "" })
	if len(tags) == 0 {
		return []string{""}
	}
	return tags
}
