package detect

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// mostTitles is how many rows may stand above a table's header.
const mostTitles = 20

// header is the row that would be a table's header, if the table has a header.
type header struct {
	rows  []table.Row // the sample
	at    int
	named bool // it has a column that was looked for
}

func (h header) names() []string {
	if h.at >= len(h.rows) {
		return nil
	}
	return h.rows[h.at].Cells
}

func (h header) above() []table.Row { return withCells(h.rows[:min(h.at, len(h.rows))]) }
func (h header) below() []table.Row { return withCells(h.rows[min(h.at+1, len(h.rows)):]) }

func (h header) profiles() []profile { return profilesOf(h.below(), len(h.names())) }

func withCells(rows []table.Row) []table.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row table.Row) bool { return row.Filled() == 0 })
}

// findHeader returns the first row that has a cell, unless that and the next are titles or the names of groups of columns.
func findHeader(rows []table.Row, o Options) header {
	if first := (header{rows: rows}); !o.NoHeader && first.isOranges() {
		first.named = Find(first.names(), o.wantedNames()...) >= 0
		return first
	}
	h := belowTitles(rows, o)
	for !o.NoHeader && h.at < mostTitles && h.namesGroups(o) {
		h.at++
		h.named = Find(h.names(), o.wantedNames()...) >= 0
	}
	return h
}

func belowTitles(rows []table.Row, o Options) header {
	first := max(0, slices.IndexFunc(rows, func(row table.Row) bool { return row.Filled() > 0 }))
	end := min(len(rows), mostTitles+1)
	if o.NoHeader {
		end = 0
	}
	for at := first; at < end; at++ {
		if h := (header{rows, at, true}); Find(h.names(), o.wantedNames()...) >= 0 && (at == first || h.followsTitles(len(o.Columns) > 0)) {
			return h
		}
	}
	// Without a name to go by, the header is the first row that is as wide as most.
	width := usualWidth(rows)
	for at := first; at < end; at++ {
		if h := (header{rows, at, false}); rows[at].Filled() >= width {
			if at > first && h.hasNames() && (h.standsOut() || h.followsGap() || h.namesProse() || h.followsLoneCells()) {
				return h
			}
			break
		}
	}
	return header{rows, first, false}
}

func usualWidth(rows []table.Row) (width int) {
	counts := map[int]int{}
	for _, row := range withCells(rows) {
		counts[row.Filled()]++
		if counts[row.Filled()] >= counts[width] {
			width = row.Filled()
		}
	}
	return width
}

// followsTitles tells a header under titles from a row of data that happens to have
// a column's name in a cell. asked says that the user gave that name.
func (h header) followsTitles(asked bool) bool {
	above := h.above()
	narrower := !slices.ContainsFunc(above, func(row table.Row) bool { return row.Filled() >= h.rows[h.at].Filled() })
	if narrower || !h.hasNames() {
		return narrower
	}
	return h.standsOut() || h.followsGap() && len(above) <= 3 || asked && (len(h.names()) == 1 || !areShortNames(above[0].Cells))
}

// followsLoneCells reports whether the rows above have a cell each, and this one short names over longer cells.
func (h header) followsLoneCells() bool {
	above := h.above()
	areRowNames := above[0].Quoted && len(above[0].Cells) == len(h.names())-1 // R's header lacks a cell.
	if areRowNames || slices.ContainsFunc(above, func(row table.Row) bool { return row.Count() > 1 }) || h.looksLikeData() {
		return false
	}
	return len(h.names()) > 2 || areShortNames(h.names()) && h.isShorterThanProse()
}

// isShorterThanProse reports whether a column of prose has fewer words in this row than below.
func (h header) isShorterThanProse() bool {
	for column, p := range h.profiles() {
		if p.isProse() && float64(wordsIn(h.names()[column]))+1 <= p.meanWords() {
			return true
		}
	}
	return false
}

// next returns the row below, as if it were the header.
func (h header) next() header { return header{rows: h.rows, at: h.at + 1} }

// namesGroups reports whether the row has gaps or repeats, and the next has a name for each column.
func (h header) namesGroups(o Options) bool {
	next := h.next()
	different := func(cells []string) int {
		return len(slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(cells))), func(cell string) bool { return strings.TrimSpace(cell) == "" }))
	}
	own, below := different(h.names()), different(next.names())
	switch {
	case own >= below || below < len(next.names())-1 || len(h.names()) > len(next.names()) || len(next.below()) < 2:
		return false
	case !next.hasNames() || next.looksLikeData() || h.lacksRowNames() || h.standsOut() || h.named && len(o.Columns) > 0:
		return false
	}
	hasGap := slices.Contains(h.names()[1:], "") || len(h.names()) < len(next.names())
	return next.labelsCodes() || hasGap && areShortNames(next.names()) && (next.standsOut() || !h.named && next.isShorterThanProse())
}

// labelsCodes reports whether the row has words over all columns of numbers and dates, and at least two different labels.
func (h header) labelsCodes() bool {
	labels := map[string]bool{}
	for column, p := range h.profiles() {
		switch cell := strings.TrimSpace(h.names()[column]); {
		case !p.isCode() || p.filled < 3 || table.IsMissing(cell):
		case isNumber(cell) || table.Shape(cell) == p.shape || hasDigit(cell) && wordsIn(cell) < 2:
			return false
		case wordsIn(cell) > 0:
			labels[cell] = true
		}
	}
	return len(labels) >= 2
}

// moreRows counts the rows below the header that belong to it: the questions and
// import ids of Qualtrics, the kinds of answer of SurveyMonkey, Orange's types and flags, or units.
func (h header) moreRows() int {
	hasImportIDs := func(row header) bool {
		return slices.ContainsFunc(row.names(), func(cell string) bool { return strings.HasPrefix(cell, `{"ImportId":`) })
	}
	switch next := h.next(); {
	case hasImportIDs(next.next()) || h.isOranges():
		return 2
	case hasImportIDs(next) || slices.Contains(next.names(), "Open-Ended Response") || next.labelsCodes():
		return 1
	}
	return 0
}

var (
	orangeType  = regexp.MustCompile(`^(continuous|discrete|string|text|time|[cdst])$`)
	orangeFlags = regexp.MustCompile(`^((class|meta|ignore|weight|[cmiw]|\S+=(\\ |\S)*)( +|$))*$`)
)

// isOranges reports whether the next two rows have the type and the flags of each column, as Orange writes them.
// A discrete column may list its values in place of a type.
func (h header) isOranges() bool {
	types, flags := h.next().names(), h.next().next().names()
	isNoType := func(cell string) bool {
		return cell != "" && !orangeType.MatchString(cell) && !strings.Contains(cell, " ")
	}
	isKeyword := func(cell string) bool {
		return orangeType.MatchString(cell) && (len(cell) > 1 || strings.Join(flags, "") != "")
	}
	return h.at+2 < len(h.rows) && slices.ContainsFunc(types, isKeyword) && !slices.ContainsFunc(types, isNoType) &&
		!slices.ContainsFunc(flags, func(cell string) bool { return !orangeFlags.MatchString(cell) })
}

// hasNames reports whether the cells could be the names of columns.
func (h header) hasNames() bool {
	return !slices.ContainsFunc(h.names(), func(cell string) bool { return isNumber(cell) || len(cell) > 300 })
}

func areShortNames(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return isNumber(cell) || len(cell) > 24 || len(strings.Fields(cell)) > 2 })
}

// standsOut reports whether the row has a cell that the rows below could not have.
func (h header) standsOut() bool {
	if h.isOranges() {
		return true
	}
	for column, p := range h.profiles() {
		name := strings.TrimSpace(h.names()[column])
		if isIDName(name) && !hasDigit(name) || p.isCode() && !hasDigit(name) && !table.IsMissing(name) {
			return true
		}
	}
	return false
}

// followsGap reports whether there is an empty row above it, and none below.
func (h header) followsGap() bool {
	return h.at > 0 && h.rows[h.at-1].Filled() == 0 && h.at+1 < len(h.rows) && h.rows[h.at+1].Filled() > 0
}

// namesProse reports whether the row has short names, and sentences under one of them.
func (h header) namesProse() bool {
	return areShortNames(h.names()) && slices.ContainsFunc(h.profiles(), func(p profile) bool { return p.isProse() && p.meanWords() >= 4 })
}

// looksLikeData reports whether the row has a cell like the cells below it, and nothing that stands out.
func (h header) looksLikeData() bool {
	if h.standsOut() || h.countsColumns() || len(h.names()) > 1 && h.names()[0] == "" {
		return false
	}
	for column, p := range h.profiles() {
		cell := strings.TrimSpace(h.names()[column])
		if p.isNumeric() && isNumber(cell) || p.isCode() && p.shape == table.Shape(cell) || p.repeats() && p.distinct[cell] && len(h.names()) > 1 {
			return true
		}
	}
	return false
}

// countsColumns reports whether the row is 0, 1, 2 and so on, as pandas names columns.
func (h header) countsColumns() bool {
	for column, cell := range h.names() {
		if strings.TrimSpace(cell) != strconv.Itoa(column) {
			return false
		}
	}
	return len(h.names()) > 2 || len(h.names()) == 2 && !h.profiles()[1].isNumeric()
}

// fitsRows reports whether most rows below have the header's number of cells, or one more for R's row names.
func (h header) fitsRows() bool {
	below := h.below()
	for _, width := range []int{len(h.names()), len(h.names()) + 1} {
		fitting := slices.DeleteFunc(slices.Clone(below), func(row table.Row) bool { return len(row.Cells) != width })
		if 5*len(fitting) >= 4*len(below) && (width == len(h.names()) || h.lacksRowNames()) {
			return true
		}
	}
	return false
}

// lacksRowNames reports whether each row starts with a name of its own, for which
// the header has no cell. R writes tables so.
func (h header) lacksRowNames() bool {
	width, below := len(h.names())+1, h.below()
	if len(below) < 2 || slices.ContainsFunc(below, func(row table.Row) bool { return len(row.Cells) != width }) {
		return false
	}
	profiles := profilesOf(below, width)
	restIsNumeric := !slices.ContainsFunc(profiles[1:], func(p profile) bool { return !p.isNumeric() })
	return len(profiles[0].distinct) == len(below) && profiles[width-1].filled > 0 && (profiles[0].meanWords() < 2 || restIsNumeric)
}
