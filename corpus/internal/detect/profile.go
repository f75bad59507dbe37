package detect

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// profile sums up the sampled cells of a column.
type profile struct {
	filled, numbers, wholes, withDigits int
	words, letters, characters          int
	shape                               string // of all the cells, or "" if they differ
	distinct                            map[string]bool
}

// profilesOf describes the first columns of some rows.
func profilesOf(rows []table.Row, width int) []profile {
	profiles := make([]profile, width)
	for _, row := range rows {
		for column, cell := range row.Cells[:min(width, len(row.Cells))] {
			if cell = strings.TrimSpace(cell); !table.IsMissing(cell) {
				profiles[column].add(cell[:min(len(cell), 1000)])
			}
		}
	}
	return profiles
}

func (p *profile) add(cell string) {
	if shape := table.Shape(cell); p.filled == 0 {
		p.shape, p.distinct = shape, map[string]bool{}
	} else if shape != p.shape {
		p.shape = ""
	}
	p.filled++
	p.distinct[cell] = true
	if hasDigit(cell) {
		p.withDigits++
	}
	if isNumber(cell) {
		if p.numbers++; strings.Trim(cell, "0123456789") == "" {
			p.wholes++
		}
		return
	}
	p.words += wordsIn(cell)
	for _, r := range cell {
		if p.characters++; unicode.IsLetter(r) || unicode.IsMark(r) {
			p.letters++
		}
	}
}

func (p profile) isNumeric() bool { return p.filled > 0 && p.numbers == p.filled }

// isCode reports whether each cell has a digit, as numbers, dates and most ids do.
func (p profile) isCode() bool { return p.filled > 0 && p.withDigits == p.filled && !p.isProse() }

func (p profile) meanWords() float64 { return float64(p.words) / float64(max(p.filled, 1)) }

func (p profile) isProse() bool { return p.meanWords() >= 2 && 2*p.letters >= p.characters }

func (p profile) repeats() bool { return len(p.distinct) < p.filled }

func hasDigit(cell string) bool { return strings.ContainsAny(cell, "0123456789") }

// number allows for commas, currencies and percentages. Where those cannot be read,
// the reader's error says so.
var number = regexp.MustCompile(`^[-+]?[$€£]?(\d[\d,.]*|\.\d+)([eE][-+]?\d+)?%?$`)

func isNumber(cell string) bool {
	return number.MatchString(strings.TrimSpace(cell)) && (strings.Count(cell, ".") < 2 || strings.Contains(cell, ","))
}

// wordsIn counts the runs between blanks that have a letter. In scripts without
// spaces, two characters count as a word.
func wordsIn(cell string) (n int) {
	for run := range strings.FieldsSeq(cell) {
		unspaced := 0
		for _, r := range run {
			if words.IsUnspaced(r) {
				unspaced++
			}
		}
		if strings.ContainsFunc(run, unicode.IsLetter) {
			n += max(1, unspaced/2)
		}
	}
	return n
}
