package detect

import (
	"math"
	"regexp"
	"strconv"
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
	list                                listProfile

	least, largest float64 // of the numbers, without their signs
	last           string
	runs           int // of equal cells
}

// profilesOf describes the first columns of some rows.
func profilesOf(rows []table.Row, width int) []profile {
	profiles := make([]profile, width)
	for _, row := range rows {
		for column, cell := range row.Cells[:min(width, len(row.Cells))] {
			profiles[column].addCell(cell)
		}
	}
	return profiles
}

func (p *profile) addCell(cell string) {
	cell = strings.TrimSpace(cell)
	if !table.IsMissing(cell) {
		p.add(cell[:min(len(cell), 1000)])
	}
}

func (p *profile) add(cell string) {
	if cell != p.last {
		p.last = cell
		p.runs++
	}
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
		p.addNumber(cell)
		return
	}
	p.words += wordsIn(cell)
	for _, r := range cell {
		p.characters++
		if unicode.IsLetter(r) || unicode.IsMark(r) {
			p.letters++
		}
	}
}

func (p *profile) addNumber(cell string) {
	value, _ := strconv.ParseFloat(strings.ReplaceAll(cell, ",", "."), 64) // Others count as zero.
	p.numbers++
	if p.numbers == 1 {
		p.least = math.Inf(1)
	}
	p.least, p.largest = min(p.least, math.Abs(value)), max(p.largest, math.Abs(value))
	if isWhole(strings.TrimSuffix(cell, ".0")) { // pandas writes them so if one is missing.
		p.wholes++
	}
}

func isWhole(cell string) bool { return strings.Trim(cell, "0123456789") == "" }

func (p profile) areWhole() bool { return p.wholes == p.filled }

// countsUp reports whether the cells are all whole numbers of a range, each once.
func (p profile) countsUp() bool {
	return p.areWhole() && !p.repeats() && p.largest-p.least == float64(p.filled-1)
}

// areLabels reports whether the cells are single words, or a few that often recur.
func (p profile) areLabels() bool {
	return p.filled > 0 && (!p.isProse() && p.meanWords() < 2 || p.meanWords() < 4 && 4*len(p.distinct) <= p.filled)
}

func (p profile) isNumeric() bool { return p.filled > 0 && p.numbers == p.filled }

// isCode reports whether each cell has a digit, as numbers, dates and most ids do.
func (p profile) isCode() bool { return p.filled > 0 && p.withDigits == p.filled && !p.isProse() }

func (p profile) meanWords() float64 { return float64(p.words) / float64(max(p.filled, 1)) }

func (p profile) isProse() bool { return p.meanWords() >= 2 && 2*p.letters >= p.characters }

func (p profile) repeats() bool { return len(p.distinct) < p.filled }

func hasDigit(cell string) bool { return strings.ContainsAny(cell, "0123456789") }

// number allows for commas, currencies and percentages. Where such numbers cannot be read,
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
