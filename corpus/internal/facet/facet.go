// Package facet decides what a column of --by holds, and turns its cells into values.
package facet

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

const (
	// A column is of dates or of numbers if leastShare of its filled cells are.
	leastShare = 0.9
	// Dates count by month if they span at most mostMonths.
	mostMonths = 72
	// largest is the largest number that is averaged, so that no sum overflows.
	largest = 1e200
)

// Split returns the column and any kind of an argument such as "rating:category".
func Split(argument string) (column string, kind store.FacetKind) {
	for _, kind := range []store.FacetKind{store.Categories, store.Months, store.Years, store.Numbers} {
		if column, found := strings.CutSuffix(argument, ":"+string(kind)); found {
			return column, kind
		}
	}
	return argument, ""
}

// timeName is that of a column whose large numbers are Unix time.
var timeName = regexp.MustCompile(`(?i)time|date|year|created|updated|_at$|_utc$`)

// Column is this rank's cells of a column.
type Column struct {
	store.Facet      // Its Kind is "" to go by the cells.
	Settled     bool // how they are read has been decided on earlier ones
	Cells       store.Strings
	Group       *ranks.Group

	Warnings []string
	census
}

// census counts the cells of all ranks that could be read in each way.
type census struct {
	filled, withPoint, withComma, padded int64
	dates, dayFirst, monthFirst          int64
}

// Read returns the facet, with a value for each of some rows. Collective.
func (c *Column) Read(rows int) (store.FacetCells, error) {
	if !c.Settled {
		c.count()
		c.DayFirst = c.dayFirst > c.monthFirst
		c.DecimalComma = c.withComma > c.withPoint
	}
	out := store.FacetCells{Facet: c.Facet, Cells: make([]float64, rows)}
	isMostly := func(n int64) bool { return n > 0 && float64(n) >= leastShare*float64(c.filled) }
	numbers := max(c.withPoint, c.withComma)
	isDates := isMostly(c.dates) && c.dates >= numbers
	switch {
	case c.Kind == store.Numbers || c.Kind == "" && !isDates && isMostly(numbers) && c.padded == 0:
		out.Kind = store.Numbers
		return out, c.readNumbers(out.Cells)
	case c.Kind == store.Months || c.Kind == store.Years || c.Kind == "" && isDates:
		return c.readDates(out)
	}
	out.Kind = store.Categories
	return c.readValues(out, func(row int) (string, bool) { return c.Cells.At(row), true })
}

// count takes the census. Collective.
func (c *Column) count() {
	var n census
	isTime := c.isTime()
	for row := range c.Cells.Len() {
		cell := c.Cells.At(row)
		if table.IsMissing(cell) {
			continue
		}
		_, withPoint := table.Number(cell, false)
		_, withComma := table.Number(cell, true)
		d, isDate := dateIn(cell, isTime)
		n.filled++
		n.withPoint += oneIf(withPoint)
		n.withComma += oneIf(withComma)
		n.padded += oneIf(len(cell) > 1 && cell[0] == '0' && isDigit(cell[1])) // as codes are
		n.dates += oneIf(isDate)
		n.dayFirst += oneIf(d.monthIfDayFirst > 0)
		n.monthFirst += oneIf(d.monthIfMonthFirst > 0)
	}
	sums := ranks.Sum(c.Group, []int64{n.filled, n.withPoint, n.withComma, n.padded, n.dates, n.dayFirst, n.monthFirst})
	c.census = census{sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6]}
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

func (c *Column) isTime() bool {
	return c.Kind == store.Months || c.Kind == store.Years || timeName.MatchString(c.Column)
}

func dateIn(cell string, isTime bool) (date, bool) {
	if number, ok := table.Number(cell, false); ok {
		return dateOfNumber(number, isTime)
	}
	return parseDate(cell)
}

// readNumbers fills in each row's number. Collective.
func (c *Column) readNumbers(numbers []float64) error {
	var odd oddCells
	for row := range numbers {
		cell := c.Cells.At(row)
		number, ok := table.Number(cell, c.DecimalComma)
		if !ok || math.Abs(number) > largest {
			number = math.NaN()
			odd.note(cell)
		}
		numbers[row] = number
	}
	return c.tell(odd, "numbers")
}

// readDates counts by month or by year. Collective.
func (c *Column) readDates(out store.FacetCells) (store.FacetCells, error) {
	var odd oddCells
	months, isTime := make([]int, len(out.Cells)), c.isTime() // since the year 0, or -1
	first, last, inDoubt := math.MaxInt, 0, c.dayFirst == 0 && c.monthFirst == 0
	for row := range months {
		d, ok := dateIn(c.Cells.At(row), isTime)
		month := d.monthIfMonthFirst
		if c.DayFirst {
			month = d.monthIfDayFirst
		}
		if !ok || month == 0 && c.Settled && c.Kind == store.Months {
			months[row] = -1
			odd.note(c.Cells.At(row))
			continue
		}
		months[row] = 12*d.year + max(month, 1) - 1
		first, last = min(first, months[row]), max(last, months[row])
		inDoubt = inDoubt || month == 0 || c.dayFirst == c.monthFirst && d.monthIfDayFirst != month
	}
	inDoubt = ranks.Any(c.Group, inDoubt)
	firsts := ranks.All(c.Group, []int{first})
	lasts := ranks.All(c.Group, []int{last})
	err := c.tell(odd, "dates")
	switch {
	case err != nil:
		return out, err
	case inDoubt && c.Kind == store.Months && !c.Settled:
		return out, fmt.Errorf("--by %s: the cells have no month, or do not show whether the day comes before it; give --by %[1]s:year", c.Column)
	case c.Kind == "" && (inDoubt || slices.Max(lasts)-slices.Min(firsts) >= mostMonths):
		out.Kind = store.Years
	}
	if inDoubt && c.Kind == "" && c.monthFirst == c.dates {
		c.Warnings = append(c.Warnings, "--by "+c.Column+" counts by year: its cells do not show whether the day comes before the month")
	}
	out.Kind = cmp.Or(out.Kind, store.Months)
	labels := map[int]string{}
	return c.readValues(out, func(row int) (string, bool) {
		month := months[row]
		if labels[month] == "" {
			labels[month] = fmt.Sprintf("%04d-%02d", month/12, month%12+1)
		}
		if out.Kind == store.Years {
			return labels[month][:len("2024")], month >= 0
		}
		return labels[month], month >= 0
	})
}

// readValues numbers the values that the rows of all ranks have. Collective.
func (c *Column) readValues(out store.FacetCells, valueOf func(row int) (value string, has bool)) (store.FacetCells, error) {
	places := map[string]int{}
	for row := 0; row < len(out.Cells) && len(places) <= store.MostValues; row++ {
		if value, has := valueOf(row); has {
			places[value] = 0
		}
	}
	all := ranks.AllStrings(c.Group, slices.Collect(maps.Keys(places)))
	out.Values = slices.Compact(slices.Sorted(slices.Values(all)))
	if len(out.Values) > store.MostValues {
		return out, store.TooManyValues(out.Facet)
	}
	for place, value := range out.Values {
		places[value] = place
	}
	for row := range out.Cells {
		out.Cells[row] = math.NaN()
		if value, has := valueOf(row); has {
			out.Cells[row] = float64(places[value])
		}
	}
	return out, nil
}

// oddCells are those that are filled, but not with what the column holds.
type oddCells struct {
	count int
	first string
}

func (o *oddCells) note(cell string) {
	if !table.IsMissing(cell) {
		o.count++
		o.first = cmp.Or(o.first, cell)
	}
}

// tell warns of the odd cells of all ranks. It is an error if there are no others. Collective.
func (c *Column) tell(odd oddCells, wanted string) error {
	_, count := ranks.Place(c.Group, odd.count)
	firsts := ranks.AllStrings(c.Group, []string{odd.first})
	switch {
	case count == c.filled && !c.Settled:
		return fmt.Errorf("--by %s: the column has no %s; --by %[1]s:category counts its cells as they are", c.Column, wanted)
	case count > 0:
		c.Warnings = append(c.Warnings, fmt.Sprintf("--by %s leaves out the cells that are no %s: %d, such as %.40q", c.Column, wanted, count, cmp.Or(firsts...)))
	}
	return nil
}
