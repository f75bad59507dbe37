package language

import (
	"regexp"
	"strings"
	"unicode"
)

var (
	clockTime = regexp.MustCompile(`(^|[^\d.])([01]?\d|2[0-3]):[0-5]?\d:[0-5]?\d($|\D)|\d[ T]\d\d:[0-5]\d\b|\b([01]\d|2[0-3])\.[0-5]\d\.[0-5]\d\.\d{3}`)
	// A bare time is a date and a time without signs, as in 240131 093000, or Unix time in seconds or milliseconds.
	bareTime = regexp.MustCompile(`\b(\d\d)?\d\d[01]\d[0-3]\d[ T_-]?[0-2]\d[0-5]\d[0-5]\d(\b|Z)|(^|[\s\[(=:|,])1\d{9}(\d{3})?($|[\s\]).:|,])`)
)

const (
	// A log has a time near the start of timedLines of its lines. The others continue a message, as a stack trace does.
	timedLines, nearStart = 0.5, 120
	// In logs, 40 to 73% of the words have a digit. In prose and source code at most 20% do.
	wordsWithDigit = 0.25
	// A bare time may be a part number. So it counts only where at most ownMessages of the lines differ in their other words.
	ownMessages = 0.25
)

// isLog reports whether documents are the lines of a log.
func isLog(texts []string) bool {
	var lines, all, withDigit int
	messages := map[string]bool{}
	for _, text := range texts {
		var message strings.Builder
		before := all
		for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }) {
			all++
			if strings.ContainsAny(word, "0123456789") {
				withDigit++
			} else {
				message.WriteString(word)
			}
		}
		lines += min(all-before, 1)
		messages[message.String()] = true
	}
	mostHave := func(time *regexp.Regexp) bool {
		timed := 0
		for _, text := range texts {
			if time.MatchString(text[:min(len(text), nearStart)]) {
				timed++
			}
		}
		return float64(timed) >= timedLines*float64(lines)
	}
	if lines == 0 || float64(withDigit) < wordsWithDigit*float64(all) {
		return false
	}
	return mostHave(clockTime) || float64(len(messages)) <= ownMessages*float64(lines) && mostHave(bareTime)
}
