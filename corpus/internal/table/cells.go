package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// IsMissing reports whether a trimmed cell is empty, or says so as programs do.
func IsMissing(cell string) bool {
	return len(cell) <= 4 && slices.Contains([]string{"", "na", "n/a", "#n/a", "nan", "nat", "null", "none"}, strings.ToLower(cell))
}

// Number reads a trimmed cell as people write numbers: with a decimal point or else
// a decimal comma, with the other between thousands, and with a currency or a percent sign.
func Number(cell string, decimalComma bool) (number float64, ok bool) {
	sign := 1.0
	if rest, negative := strings.CutPrefix(cell, "-"); negative {
		cell, sign = rest, -1
	}
	cell = strings.Trim(cell, "+$€£¥% \u00a0")
	if cell == "" || strings.Trim(cell, "0123456789.,eE+-") != "" || sign < 0 && cell[0] == '-' {
		return 0, false
	}
	point, thousands := ".", ","
	if decimalComma {
		point, thousands = ",", "."
	}
	whole, fraction, hasPoint := strings.Cut(cell, point)
	if groups := strings.Split(whole, thousands); len(groups) > 1 {
		badGroup := func(group string) bool { return len(group) != 3 }
		if len(groups[0]) > 3 || groups[0] == "" || groups[0][0] == '0' || slices.ContainsFunc(groups[1:], badGroup) {
			return 0, false
		}
		whole = strings.Join(groups, "")
	}
	if hasPoint {
		whole += "." + fraction
	}
	number, err := strconv.ParseFloat(whole, 64)
	return sign * number, err == nil && !math.IsInf(number, 0)
}

// typedMark stands before a number that a file holds as a number, so that no rule for the spelling of text applies to it. It is not UTF-8.
const typedMark = "\xff"

// Typed marks a number that is written as in JSON.
func Typed(number string) string { return typedMark + number }

// Untyped returns a cell without the mark of Typed.
func Untyped(cell string) string { return strings.TrimPrefix(cell, typedMark) }
