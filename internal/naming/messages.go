package naming

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file names a cluster of log lines by their message. The lines
//
//	Jun 14 15:16:01 combo su[19939]: session opened for user cyrus by 0
//	Jun 15 04:06:18 combo su[21416]: session opened for user news by 0
//
// are named "session opened for user … by …".

const (
	// Lines have the same message if each has sameShare of the other's fields. That must be true of namedShare of a cluster.
	sameShare, namedShare = 0.75, 0.25
	// A field belongs to a message if fixedShare of the message's lines have it.
	fixedShare = 0.6
	// A field that headerShare of all lines have is part of their header, as a host's name is.
	headerShare = 0.9
	// messageLetters is the length of a name, and gap stands in it for what varies.
	messageLetters, gap = 60, "…"
)

var (
	// varying is a word that has a digit, or the name of a month or a weekday, with any more such words.
	varying = regexp.MustCompile(`(\w*\d\w*|\b(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b)([-.:/,]+\w*\d\w*)*`)
	level   = regexp.MustCompile(`^\W*(TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|SEVERE|CRITICAL|FATAL|Info|Warning,|Error,|level=\w+|\[(debug|info|notice|warn|error)\])\W*$`)
	// origin is the name of a class or a process, such as dfs.DataNode: or sshd(pam_unix).
	origin = regexp.MustCompile(`^[\w$-]+(([.$/][\w$-]+)+:?|\(\w+\):)$`)
)

// line is the fields of a record's first line, with gaps for their numbers.
type line []string

func linesOf(records []string) (lines []line) {
	for _, record := range records {
		first, _, _ := strings.Cut(record, "\n")
		lines = append(lines, strings.FieldsFunc(varying.ReplaceAllString(first, gap), func(r rune) bool { return unicode.IsSpace(r) || r == '|' || r == '"' }))
	}
	return lines
}

// countFields returns the number of lines that have each field.
func countFields(lines []line) map[string]int {
	counts := map[string]int{}
	for _, l := range lines {
		for _, field := range slices.Compact(slices.Sorted(slices.Values(l))) {
			counts[field]++
		}
	}
	return counts
}

// header is the fields that nearly all lines of a log have.
type header map[string]bool

// headerOf goes by a few records of each cluster. A message that fills most of the log is then not taken for its header.
func headerOf(recordsByCluster [][]string) header {
	const few, leastClusters = 4, 3
	var lines []line
	for _, records := range recordsByCluster {
		lines = append(lines, linesOf(records[:min(len(records), few)])...)
	}
	h := header{}
	for field, n := range countFields(lines) {
		h[field] = len(recordsByCluster) >= leastClusters && float64(n) >= headerShare*float64(len(lines))
	}
	return h
}

// strip returns a line without its time, level, host, origin and notes in brackets.
func (h header) strip(l line) line {
	const longestHeader = 12
	if at := slices.IndexFunc(l[:min(len(l), longestHeader)], level.MatchString); at >= 0 {
		l = l[at+1:]
	}
	var inBrackets, hasOrigin bool
	for ; len(l) > 0; l = l[1:] {
		field := l[0]
		isOrigin := !inBrackets && !hasOrigin && origin.MatchString(field)
		hasOrigin = hasOrigin || isOrigin
		inBrackets = inBrackets || strings.HasPrefix(field, "[")
		if !inBrackets && strings.ContainsFunc(field, unicode.IsLetter) && !strings.Contains(field, gap) && !isOrigin && !h[field] {
			break
		}
		inBrackets = inBrackets && !strings.Contains(field, "]")
	}
	return l
}

// messageOf returns what a cluster's records mostly say, or "" if they have too little in common.
func (h header) messageOf(records []string) string {
	const enough, mostFields = 48, 24
	lines := linesOf(records[:min(len(records), enough)])
	for at := range lines {
		lines[at] = h.strip(lines[at])
		lines[at] = lines[at][:min(len(lines[at]), mostFields)]
	}
	var typical line
	var alike []line
	for _, l := range lines {
		others := slices.DeleteFunc(slices.Clone(lines), func(other line) bool { return !l.hasMostOf(other) || !other.hasMostOf(l) })
		if len(l) > 0 && len(others) > len(alike) {
			typical, alike = l, others
		}
	}
	if float64(len(alike)) < namedShare*float64(len(lines)) {
		return ""
	}
	counts, message := countFields(alike), ""
	for _, field := range typical {
		isNumber := strings.Contains(field, gap) && !strings.ContainsFunc(field, unicode.IsLetter)
		if isNumber || float64(counts[field]) < fixedShare*float64(len(alike)) {
			field = gap
		}
		isFull := utf8.RuneCountInString(message+field) >= messageLetters
		if isFull {
			field = gap
		}
		if field != gap || !strings.HasSuffix(message, gap) {
			message += " " + field
		}
		if isFull {
			break
		}
	}
	return strings.TrimLeft(message, " "+gap)
}

func (l line) hasMostOf(other line) bool {
	shared := 0
	for _, field := range other {
		if slices.Contains(l, field) {
			shared++
		}
	}
	return float64(shared) >= sameShare*float64(len(other))
}
