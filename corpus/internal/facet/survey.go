package facet

import (
	"cmp"
	"math"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// survey counts the cells that could be read in each way. Its size is fixed, so it can follow an input of any length.
type survey struct {
	filled               int64
	withPoint, withComma int64 // are numbers with that decimal sign
	twoNumbers           int64 // are with either, and not the same
	padded               int64 // have a leading zero, as codes do

	written                      [orders]span // dates in words or in several numbers
	onlyDayFirst, onlyMonthFirst int64
	twoDates, twoDatesByDots     int64 // differ with the order of day and month
	shortYears, farShortYears    int64 // have two digits of year, and how many of these years lie near the turn of the window

	stamped  [stamps]span  // dates that are one number
	votes    [stamps]int64 // for the unit of Unix time that gives a number a likely year
	dateLike int64
}

// span sums up some dates.
type span struct {
	cells, withoutMonth, withoutDay, afterFirstDay int64
	first, last                                    date
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

func (s *span) add(d date) {
	if d != 0 {
		s.merge(span{1, oneIf(d.month() == 0), oneIf(d.day() == 0), oneIf(d.day() > 1), d, d})
	}
}

func (s *span) merge(other span) {
	s.cells += other.cells
	s.withoutMonth += other.withoutMonth
	s.withoutDay += other.withoutDay
	s.afterFirstDay += other.afterFirstDay
	s.first = min(cmp.Or(s.first, other.first), cmp.Or(other.first, s.first))
	s.last = max(s.last, other.last)
}

// days counts both the first and the last.
func (s span) days() int { return int((s.last.time().Unix()-s.first.time().Unix())/secondsInDay) + 1 }

func (s *survey) add(cell string, h hints) {
	if table.IsMissing(cell) {
		return
	}
	s.filled++
	withPoint, isWithPoint := numberIn(cell, false)
	withComma, isWithComma := numberIn(cell, true)
	s.withPoint += oneIf(isWithPoint)
	s.withComma += oneIf(isWithComma)
	s.twoNumbers += oneIf(isWithPoint && isWithComma && withPoint != withComma)
	s.padded += oneIf(len(cell) > 1 && cell[0] == '0' && isDigit(cell[1]))
	var isDateLike bool
	if number, isBare := bareNumber(cell); isBare {
		isDateLike = !h.amount && s.addStamp(number, h)
	} else {
		isDateLike = s.addWritten(parseDate(cell, h))
	}
	const fewestCharacters = len("1/1/24")
	isDateLike = isDateLike || h.date && len(cell) >= fewestCharacters && strings.ContainsAny(cell, "0123456789年")
	s.dateLike += oneIf(isDateLike)
}

// addStamp reports whether a number looks like a date, whatever its column is called.
func (s *survey) addStamp(number float64, h hints) bool {
	for way := range stamps {
		s.stamped[way].add(way.date(number, h))
	}
	unit, isLikely := unitOf(math.Abs(number))
	s.votes[unit] += oneIf(isLikely)
	year := unit.date(number, h).year()
	return isLikely && year > 2001 && year < 2038 || inDigits.date(number, h).day() > 0
}

func (s *survey) addWritten(r readings) (isDate bool) {
	for o := range orders {
		s.written[o].add(r.in(o))
	}
	byDay, byMonth := r.dates[dayFirst], r.dates[monthFirst]
	s.onlyDayFirst += oneIf(byDay != 0 && byMonth == 0)
	s.onlyMonthFirst += oneIf(byDay == 0 && byMonth != 0)
	differs := byDay != 0 && byMonth != 0 && byDay != byMonth
	s.twoDates += oneIf(differs)
	s.twoDatesByDots += oneIf(differs && r.dotted)
	year := r.in(unclear).year()
	s.shortYears += oneIf(r.shortYear)
	s.farShortYears += oneIf(r.shortYear && year > 0 && (year < 1970 || year > 2035))
	return r.dates != [unclear]date{}
}

func (s *survey) counts() []*int64 {
	return []*int64{
		&s.filled, &s.withPoint, &s.withComma, &s.twoNumbers, &s.padded, &s.onlyDayFirst, &s.onlyMonthFirst,
		&s.twoDates, &s.twoDatesByDots, &s.shortYears, &s.farShortYears, &s.dateLike,
	}
}

func (s *survey) merge(other *survey) {
	theirs := other.counts()
	for at, count := range s.counts() {
		*count += *theirs[at]
	}
	for o := range orders {
		s.written[o].merge(other.written[o])
	}
	for way := range stamps {
		s.stamped[way].merge(other.stamped[way])
		s.votes[way] += other.votes[way]
	}
}

// dates returns the dates that the cells have in a spelling.
func (s *survey) dates(in spelling) span {
	all := s.written[in.order]
	all.merge(s.stamped[in.stamp])
	return all
}
