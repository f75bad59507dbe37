package facet

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/sivf-go/kmeans/internal/store"
)

const (
	// A column is of dates or of numbers if leastShare of its filled cells are.
	leastShare = 0.9
	// If suspectShare of them look like dates and the column is not read so, a warning says that.
	suspectShare = 0.3
	// Dates count by month if they span less than mostMonths.
	mostMonths = 72
)

// hints are what a column's name, or a kind that is given, says of its numbers. Alone they never make a column one of dates.
type hints struct {
	moment bool // large numbers are Unix time
	date   bool // also any year, a month as 202403, and Excel's serial numbers are dates
	amount bool // no number is a date
}

var (
	wordBreak  = regexp.MustCompile(`(\p{Ll})(\p{Lu})|[^\pL]+`)
	momentName = regexp.MustCompile(`time|zeit|date|created|updated|modified|published|epoch|unix| (at|on|ts|utc) $`)
	dateName   = regexp.MustCompile(` (pub)?(dates?|datetime|day|month|year|created|updated|modified|published|fecha|дата) |datum|日期|日付|날짜`)
	amountName = regexp.MustCompile(` (response|elapsed|duration|latency|wait|load|runtime|uptime|lifetime|cpu|spent|taken|total|count|price|amount|id) $` +
		`|(response|elapsed|duration|latency|wait|load|run|up|life|cpu|total) ?time|time (spent|taken|to) `)
	unitName = regexp.MustCompile(` (ms|us|ns|s|secs?|seconds|millis|milliseconds|minutes|hours|days) $`)
)

func hintsOf(f store.Facet) hints {
	if f.Kind.IsTime() {
		return hints{moment: true, date: true}
	}
	words := " " + strings.TrimSpace(strings.ToLower(wordBreak.ReplaceAllString(f.Column, "$1 $2"))) + " "
	if amountName.MatchString(words) {
		return hints{amount: true}
	}
	isDate := dateName.MatchString(words) && !unitName.MatchString(words)
	return hints{moment: isDate || momentName.MatchString(words), date: isDate}
}

// settleKind decides what the column holds, unless the user has, and reports if its cells cannot be that.
func (c *Column) settleKind(all *survey) error {
	f, dates, numbers := &c.Facet, all.dates(c.spelling), max(all.withPoint, all.withComma)
	const none = "--by %s: the column has no %s; --by %[1]s:category counts its cells as they are"
	switch {
	case f.Kind == "":
		c.guessKind(all, dates, numbers)
	case f.Kind == store.Numbers && numbers == 0:
		return fmt.Errorf(none, f.Column, "numbers")
	case !f.Kind.IsTime():
	case dates.cells == 0:
		return fmt.Errorf(none, f.Column, "dates")
	case f.Kind != store.Years && dates.withoutMonth > 0:
		return fmt.Errorf("--by %s: the cells have no month, or do not show whether the day comes before it; give --by %[1]s:year", f.Column)
	case (f.Kind == store.Days || f.Kind == store.Weeks) && dates.withoutDay > 0:
		return fmt.Errorf("--by %s: some cells have no day; give --by %[1]s:month", f.Column)
	}
	return nil
}

func (c *Column) guessKind(all *survey, dates span, numbers int64) {
	f := &c.Facet
	isMostly := func(cells int64) bool { return cells > 0 && float64(cells) >= leastShare*float64(all.filled) }
	switch {
	case isMostly(dates.cells) && (dates.cells >= numbers || c.hints.moment):
		f.Kind = dates.unit()
		f.Widens = f.Kind == store.Days
		if c.spelling.order == unclear && all.twoDates > 0 {
			c.doubts = append(c.doubts, "counts by year: its cells do not show whether the day comes before the month")
		}
		return
	case isMostly(numbers) && all.padded == 0:
		f.Kind = store.Numbers
	default:
		f.Kind = store.Categories
	}
	if all.dateLike > 0 && float64(all.dateLike) >= suspectShare*float64(all.filled) {
		c.doubts = append(c.doubts, fmt.Sprintf("looks like dates, but is read as a %s; --by %s:month counts the cells that can be read as dates", f.Kind, f.Column))
	}
}

// unit returns what dates of this span are best counted by. Days are shown by week where they are many.
func (s span) unit() store.FacetKind {
	switch {
	case s.withoutMonth > 0 || s.last.months()-s.first.months() >= mostMonths:
		return store.Years
	case s.withoutDay > 0 || s.afterFirstDay == 0 || s.days() > store.ShortSpan:
		return store.Months
	}
	return store.Days
}
