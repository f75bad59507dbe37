// Package facet decides what a column of --by holds, and turns its cells into values.
//
// A survey first counts the cells that could be read in each way. From all of them it settles the column's spelling,
// such as whether the day comes first, and then its kind. A model passes its kind on to later inputs, but not its spelling.
package facet

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Split returns the column and any kind of an argument such as "rating:category".
func Split(argument string) (column string, kind store.FacetKind) {
	for _, kind := range []store.FacetKind{store.Categories, store.Days, store.Weeks, store.Months, store.Years, store.Numbers} {
		if column, found := strings.CutSuffix(argument, ":"+string(kind)); found {
			return column, kind
		}
	}
	return argument, ""
}

// Column reads one column of an input, whole or batch after batch.
type Column struct {
	Facet   store.Facet // Its Kind is "" to go by the cells.
	OfModel bool        // Facet comes from a model's breakdown
	Group   *ranks.Group
	Threads int

	hints    hints
	own      survey // of this rank's cells so far
	sampled  bool   // Survey has had all cells, and Read gets only some
	settled  bool   // the kind has been decided on earlier cells
	spelling spelling

	doubts   []string // of the kind
	odd      int64    // cells that are filled, but not with what the column holds
	firstOdd string
	values   map[string]bool // the categories so far, up to one more than a breakdown lists
}

// NewColumn returns the reader of a column, which is either in a model's breakdowns or named by the user.
func NewColumn(f store.Facet, ofModel bool) Column {
	return Column{Facet: f, OfModel: ofModel, settled: ofModel, hints: hintsOf(f)}
}

// Survey notes a cell of an input from which Read will get only a sample.
func (c *Column) Survey(cell string) {
	c.sampled = true
	c.own.add(cell, c.hints)
}

// cellsAtOnce is what a worker takes.
const cellsAtOnce = 1 << 12

// Read returns the facet, with a value for each of some rows. Collective.
func (c *Column) Read(cells *store.Strings, rows int) (store.FacetCells, error) {
	all := c.surveyAll(cells)
	c.spelling = all.spelling(c.Facet, c.hints)
	if !c.settled {
		if err := c.settleKind(&all); err != nil {
			return store.FacetCells{}, err
		}
		c.settled = true
	}
	out := store.FacetCells{Facet: c.spelling.notedIn(c.Facet), Cells: make([]float64, rows)}
	switch {
	case out.Kind == store.Numbers:
		out.Values = nil
		c.readEach(cells, out.Cells, c.spelling.number)
	case out.Kind.IsTime():
		if out.Widens && all.dates(c.spelling).withoutDay > 0 {
			out.Kind = store.Months
		}
		c.readDates(cells, &out)
	default:
		c.readCategories(cells, &out)
	}
	return out, nil
}

// surveyAll adds some cells to the survey, and returns the survey of all ranks. Collective.
func (c *Column) surveyAll(cells *store.Strings) (all survey) {
	if !c.sampled && c.Facet.Kind != store.Categories {
		parts := make([]survey, (cells.Len()+cellsAtOnce-1)/cellsAtOnce)
		machine.For(c.Threads, cells.Len(), cellsAtOnce, func(_, lo, hi int) {
			var part survey
			for row := lo; row < hi; row++ {
				part.add(cells.At(row), c.hints)
			}
			parts[lo/cellsAtOnce] = part
		})
		for at := range parts {
			c.own.merge(&parts[at])
		}
	}
	ofRanks := ranks.All(c.Group, []survey{c.own})
	for at := range ofRanks {
		all.merge(&ofRanks[at])
	}
	return all
}

// readEach gives each row the number that read finds in its cell, or NaN. Collective.
func (c *Column) readEach(cells *store.Strings, numbers []float64, read func(cell string) (float64, bool)) {
	machine.For(c.Threads, len(numbers), cellsAtOnce, func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			number, ok := read(cells.At(row))
			if !ok {
				number = math.NaN()
			}
			numbers[row] = number
		}
	})
	odd, first := 0, ""
	for row, number := range numbers {
		if math.IsNaN(number) && !table.IsMissing(cells.At(row)) {
			odd++
			first = cmp.Or(first, table.Untyped(cells.At(row)))
		}
	}
	_, count := ranks.Place(c.Group, odd)
	firsts := ranks.AllStrings(c.Group, []string{first})
	c.odd += count
	c.firstOdd = cmp.Or(c.firstOdd, cmp.Or(firsts...))
}

// readDates gives each row its day, week, month or year. Collective.
func (c *Column) readDates(cells *store.Strings, out *store.FacetCells) {
	c.readEach(cells, out.Cells, func(cell string) (float64, bool) {
		d := c.spelling.date(cell, c.hints)
		return float64(d), d.tells(out.Kind)
	})
	labels := map[float64]string{}
	for _, d := range out.Cells {
		if !math.IsNaN(d) && labels[d] == "" {
			labels[d] = out.Kind.Label(date(d).time())
		}
	}
	places := c.agreeOnValues(out, slices.Collect(maps.Values(labels)))
	for row, d := range out.Cells {
		if !math.IsNaN(d) {
			out.Cells[row] = float64(places[labels[d]])
		}
	}
}

// readCategories gives each row its category, or all the tags of its list. Collective.
func (c *Column) readCategories(cells *store.Strings, out *store.FacetCells) {
	tags := map[string][]string{} // of each different cell
	var own []string
	for row := range out.Cells {
		if cell := cells.At(row); tags[cell] == nil {
			tags[cell] = tagsIn(cell)
			own = append(own, tags[cell]...)
		}
	}
	places := c.agreeOnValues(out, own)
	for row := range out.Cells {
		list := tags[cells.At(row)]
		out.Cells[row] = float64(places[list[0]])
		for _, tag := range list[1:] {
			out.MoreTags = append(out.MoreTags, store.Tag{Row: row, Place: places[tag]})
		}
	}
	if c.values == nil {
		c.values = map[string]bool{}
	}
	for _, value := range slices.Concat(c.Facet.Values, out.Values) {
		if len(c.values) <= store.MostValues {
			c.values[value] = true
		}
	}
}

// agreeOnValues gives a facet the values of all ranks, and returns their places. Collective.
func (c *Column) agreeOnValues(out *store.FacetCells, own []string) (places map[string]int) {
	all := ranks.AllStrings(c.Group, own)
	out.Values = slices.Compact(slices.Sorted(slices.Values(all)))
	out.Gathered = false
	places = make(map[string]int, len(out.Values))
	for place, value := range out.Values {
		places[value] = place
	}
	return places
}

// Warnings returns what had to be guessed or left out, in all cells so far.
func (c *Column) Warnings() (warnings []string) {
	doubts, wanted := slices.Clone(c.doubts), "numbers"
	switch kind := c.Facet.Kind; {
	case kind == store.Numbers:
		doubts = append(doubts, c.spelling.numberGuesses...)
	case kind.IsTime():
		doubts, wanted = append(doubts, c.spelling.dateGuesses...), "dates with a clear "+string(kind)
	case len(c.values) > store.MostValues:
		doubts = append(doubts, fmt.Sprintf("has more than %d values, so the rare ones are counted together as %s", store.MostValues, store.Other))
	}
	if c.odd > 0 && !c.sampled {
		doubts = append(doubts, fmt.Sprintf("leaves out the cells that are no %s: %d, such as %.40q", wanted, c.odd, c.firstOdd))
	}
	for _, doubt := range doubts {
		warnings = append(warnings, "--by "+c.Facet.Column+" "+doubt)
	}
	return warnings
}
