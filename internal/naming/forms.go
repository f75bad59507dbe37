package naming

import (
	"slices"
	"strings"
	"unicode"
)

// areForms reports whether two words in lower case look like forms of one, such as "anomaly" and "anomalies".
// It goes by their common start, which needs no language. A false match only costs a name one word.
func areForms(a, b string) bool {
	short, long := []rune(a), []rune(b)
	if len(short) > len(long) {
		short, long = long, short
	}
	common := 0
	for common < len(short) && short[common] == long[common] {
		common++
	}
	shortEnd, longEnd := string(short[common:]), string(long[common:])
	switch {
	case a == b || shortEnd == "" && (longEnd == "s" || longEnd == "es") || shortEnd == "y" && longEnd == "ies":
		return true
	case strings.ContainsAny(shortEnd+longEnd, "0123456789"):
		return false
	case common >= 5:
		return len(short)-common <= 3 && len(long)-common <= 5
	}
	return common == 4 && len(short)-common <= 1 && len(long)-common <= 4
}

func isNoLetter(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) }

func wordsOf(phrase string) []string { return strings.FieldsFunc(strings.ToLower(phrase), isNoLetter) }

// shareAWord reports whether two phrases have forms of one word, or overlap in a script without spaces.
func shareAWord(a, b string) bool {
	theirs := wordsOf(b)
	return slices.ContainsFunc(wordsOf(a), func(word string) bool {
		return slices.ContainsFunc(theirs, func(other string) bool {
			return areForms(word, other) || (isWide(word) || isWide(other)) && (strings.Contains(word, other) || strings.Contains(other, word))
		})
	})
}

// isWide reports whether a word has a character from Thai upwards, where the scripts without spaces lie.
func isWide(word string) bool {
	return strings.ContainsFunc(word, func(r rune) bool { return r >= 0xe00 && !unicode.In(r, unicode.Latin, unicode.Greek) })
}

// includes reports whether a phrase is another with more around it.
func includes(phrase, part string) bool {
	whole, inner := strings.Join(wordsOf(phrase), " "), strings.Join(wordsOf(part), " ")
	if isWide(whole) {
		return whole != inner && strings.Contains(whole, inner)
	}
	return whole != inner && strings.Contains(" "+whole+" ", " "+inner+" ")
}
