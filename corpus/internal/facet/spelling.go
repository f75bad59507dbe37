package facet

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/store"
)

// spelling is how one input writes dates and numbers.
type spelling struct {
	order        order
	stamp        stamp
	decimalComma bool

	dateGuesses, numberGuesses []string // what the cells do not show
}

// spelling goes by the cells. Only where they leave it open does it go by an earlier input, as a facet has noted that.
func (s *survey) spelling(earlier store.Facet, h hints) (in spelling) {
	in.decimalComma = s.withComma > s.withPoint || s.withComma == s.withPoint && earlier.DecimalComma
	if s.withComma == s.withPoint && s.twoNumbers > 0 {
		example := map[bool]string{false: "1,234 for over a thousand, and 1.234", true: "1.234 for over a thousand, and 1,234"}[in.decimalComma]
		in.numberGuesses = append(in.numberGuesses, "takes "+example+" for just over one: its cells do not show which sign is the decimal one")
	}
	var guess string
	in.order, guess = s.order(earlier)
	in.stamp = s.stamp(h)
	in.guessIf(guess != "", guess)
	in.guessIf(s.farShortYears > 0 && in.order != yearFirst, fmt.Sprintf("takes years of two digits to be from %d to %d", firstShortYear, firstShortYear+99))
	in.guessIf(in.stamp == inSerial, "takes numbers such as 45000 for Excel's serial numbers of days; :number after its name averages them")
	in.guessIf(in.stamp > inSeconds && s.votes[in.stamp-1] > 0, "takes all its Unix times to have one unit, so the shorter ones fall in 1970")
	return in
}

func (in *spelling) guessIf(condition bool, guess string) {
	if condition {
		in.dateGuesses = append(in.dateGuesses, guess)
	}
}

// order returns the order of day, month and year, and a warning if it is a guess.
func (s *survey) order(earlier store.Facet) (o order, guess string) {
	// A few cells against the many are mistakes, and are left out.
	const outvoting = 10
	const asEarlier = "takes the %s to come first, as in the model's rows: its own cells do not show that"
	byYear, others := s.written[yearFirst], s.written[unclear]
	// Read from the wrong end, the days of a few years seem to be decades.
	isNarrower := others.days() > 20*365 && 4*byYear.days() < others.days()
	switch {
	case s.shortYears > 0 && byYear.cells > others.cells:
		return yearFirst, ""
	case s.shortYears > 0 && byYear.cells == others.cells && (isNarrower || earlier.YearFirst):
		return yearFirst, "takes the year to come first in dates such as 24/03/15"
	case s.onlyDayFirst > outvoting*s.onlyMonthFirst:
		return dayFirst, ""
	case s.onlyMonthFirst > outvoting*s.onlyDayFirst:
		return monthFirst, ""
	case s.onlyDayFirst > 0 || s.twoDates == 0:
		return unclear, ""
	case s.twoDatesByDots == s.twoDates: // People who write dots put the day first.
		return dayFirst, ""
	case earlier.DayFirst:
		return dayFirst, fmt.Sprintf(asEarlier, "day")
	case earlier.MonthFirst:
		return monthFirst, fmt.Sprintf(asEarlier, "month")
	}
	return unclear, ""
}

// stamp returns the way of reading bare numbers that makes the most of them dates, among the ways that the column allows.
func (s *survey) stamp(h hints) stamp {
	ways, written := []stamp{inDigits}, s.written[unclear].cells
	isOfDates := !h.amount && 10*written >= s.filled
	if h.date || isOfDates {
		ways = append(ways, inSerial)
	}
	unit := inNanoseconds
	var votes int64
	for other := inNanoseconds; other >= inSeconds; other-- {
		votes += s.votes[other]
		if s.votes[other] > s.votes[unit] {
			unit = other
		}
	}
	if (h.moment || isOfDates) && 2*votes > s.filled-written {
		ways = append(ways, unit)
	}
	return slices.MaxFunc(ways, func(a, b stamp) int { return cmp.Compare(s.stamped[a].cells, s.stamped[b].cells) })
}

// notedIn returns a facet that has the spelling, for later inputs that leave theirs open.
func (in *spelling) notedIn(f store.Facet) store.Facet {
	f.DayFirst, f.MonthFirst, f.YearFirst = in.order == dayFirst, in.order == monthFirst, in.order == yearFirst
	f.DecimalComma = in.decimalComma
	return f
}

func (in *spelling) number(cell string) (float64, bool) {
	const largest = 1e200 // so that no sum overflows
	number, ok := numberIn(cell, in.decimalComma)
	return number, ok && math.Abs(number) <= largest
}

func (in *spelling) date(cell string, h hints) date {
	if number, isBare := bareNumber(cell); isBare {
		return in.stamp.date(number, h)
	}
	return parseDate(cell, h).in(in.order)
}
