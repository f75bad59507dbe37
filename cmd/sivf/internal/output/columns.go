package output

import (
	"io"
	"os"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/width"
)

// This file lines text up on a terminal.

// roomOf returns the width of the terminal that an output goes to, or a usual width.
func roomOf(out io.Writer) int {
	if file, ok := out.(*os.File); ok {
		if room, _, _ := term.GetSize(int(file.Fd())); room > 0 {
			return room
		}
	}
	return 120
}

// columnsOf is the room that text takes on a terminal.
func columnsOf(text string) (n int) {
	for _, r := range text {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n += 2
		} else if !unicode.Is(unicode.Mn, r) {
			n++
		}
	}
	return n
}

// padded returns cells of plain text with blanks after them, up to the width of the widest.
func padded(cells []string) []string {
	const mostWidth = 50
	widest := 0
	for _, text := range cells {
		widest = max(widest, min(columnsOf(text), mostWidth))
	}
	cells = slices.Clone(cells)
	for i, text := range cells {
		cells[i] += strings.Repeat(" ", max(widest-columnsOf(text), 0))
	}
	return cells
}

// withTerms appends to a line as many terms as fit the room, and at least one.
func withTerms(line string, terms []string, room int) string {
	n := min(len(terms), 1)
	for n < len(terms) && columnsOf(line+joinTerms(terms[:n+1])) < room {
		n++
	}
	return strings.TrimRight(line+Plain(joinTerms(terms[:n])), " ") + "\n"
}

// joinTerms puts blanks between terms, and commas too if a term has a blank.
func joinTerms(terms []string) string {
	if slices.ContainsFunc(terms, func(term string) bool { return strings.Contains(term, " ") }) {
		return strings.Join(terms, ", ")
	}
	return strings.Join(terms, " ")
}
