package facet

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// This file reads dates that are written in words or in several numbers.

// order is the order of a date's parts, where the parts are all small numbers.
type order int

const (
	dayFirst order = iota
	monthFirst
	yearFirst // with two digits of year
	unclear   // each cell is read in the order that it allows, and gives only its year if it allows two
	orders
)

// firstShortYear is the earliest that two digits stand for.
const firstShortYear = 1950

// readings is what a cell means in each order.
type readings struct {
	dates             [unclear]date
	dotted, shortYear bool
}

func only(d date) readings { return readings{dates: [unclear]date{d, d, d}} }

func (r readings) in(o order) date {
	byDay, byMonth := r.dates[dayFirst], r.dates[monthFirst]
	switch {
	case o != unclear:
		return r.dates[o]
	case byDay != 0 && byMonth != 0 && byDay != byMonth:
		return yearOf(byDay.year())
	}
	return max(byDay, byMonth)
}

// field is a number or the name of a month.
type field struct {
	number int
	digits int  // 0 for a month's name
	next   rune // after any blanks
}

func (f field) isName() bool  { return f.digits == 0 }
func (f field) isSmall() bool { return f.digits == 1 || f.digits == 2 }
func (f field) isMonth() bool { return f.digits <= 2 }

// saysYear reports whether a field can only be a year.
func (f field) saysYear() bool { return f.digits == 4 || f.next == '年' || f.next == '년' }

// year returns the year that four digits or two stand for, and otherwise 0.
func (f field) year() int {
	switch f.digits {
	case 4:
		return f.number
	case 2:
		return firstShortYear + (f.number+100-firstShortYear%100)%100
	}
	return 0
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

var (
	// clock is a time of day, with any zone in digits.
	clock = regexp.MustCompile(`\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[A-Za-z]{0,5} ?[+-]\d\d:?(\d\d)?)?`)
	// era counts the years of a Japanese reign.
	era         = regexp.MustCompile(`(令和|平成|昭和) ?(\d\d?|元)年`)
	beforeReign = map[string]int{"令和": 2018, "平成": 1988, "昭和": 1925}
)

// parseDate reads the start of a cell as a date. Its time and zone are ignored.
func parseDate(cell string, h hints) readings {
	if utf8.RuneCountInString(cell) < len(cell) {
		cell = era.ReplaceAllStringFunc(width.Fold.String(cell), func(match string) string {
			parts := era.FindStringSubmatch(match)
			years, _ := strconv.Atoi(parts[2]) // The first year has a word of its own.
			return strconv.Itoa(beforeReign[parts[1]]+max(years, 1)) + "年"
		})
	}
	f, isWhole := fieldsOf(cell)
	hasClock := strings.Contains(cell, ":")
	if hasClock && (len(f) < 3 || !isWhole) {
		f, isWhole = fieldsOf(withoutClock(cell))
	}
	switch {
	case len(f) > 0 && f[0].digits == 8 && (f[0].next == 'T' || hasClock || h.moment):
		return only(dateOfDigits(float64(f[0].number), h))
	case len(f) == 3 && (isWhole || f[0].saysYear() || f[2].saysYear()):
		return readThree(f[0], f[1], f[2], hasClock || h.moment)
	case len(f) == 2 && isWhole:
		return only(readTwo(f[0], f[1], h))
	case len(f) == 1 && isWhole && f[0].digits == 4 && (f[0].next == '年' || f[0].next == '년'):
		return only(yearOf(f[0].number))
	}
	return readings{}
}

func withoutClock(cell string) string {
	if at := clock.FindStringIndex(cell); at != nil {
		return cell[:at[0]] + " " + cell[at[1]:]
	}
	return cell
}

// readThree reads a day. isExpected says that the cell is unlikely to be the number of a version.
func readThree(a, b, c field, isExpected bool) (r readings) {
	switch {
	case a.saysYear() && b.isMonth() && c.isSmall():
		return only(dateOf(a.year(), b.number, c.number))
	case a.isName() && b.isSmall():
		r = only(dateOf(c.year(), a.number, b.number))
	case !a.isSmall() || !b.isMonth():
	case b.isName():
		r = only(dateOf(c.year(), b.number, a.number))
	case c.digits == 4 || a.next == '/' || isExpected || a.digits+b.digits == 4:
		r.dates[dayFirst] = dateOf(c.year(), b.number, a.number)
		r.dates[monthFirst] = dateOf(c.year(), a.number, b.number)
		r.dotted = a.next == '.'
		if c.digits == 2 {
			r.dates[yearFirst] = dateOf(a.year(), b.number, c.number)
		}
	}
	r.shortYear = c.digits == 2 && r.dates != [unclear]date{}
	return r
}

// readTwo reads a month.
func readTwo(a, b field, h hints) date {
	switch {
	case a.saysYear() && (b.isName() || b.isSmall() && strings.ContainsRune("-/.年년", a.next)):
		return monthOf(a.year(), b.number)
	case b.digits == 4 && (a.isName() || a.isSmall() && (a.next == '/' || h.date)):
		return monthOf(b.year(), a.number)
	}
	return 0
}

// fieldsOf returns a cell's first fields, up to three. They are whole unless a
// word that no date has, a time, or a further number that is joined to them ends them.
func fieldsOf(cell string) (fields []field, isWhole bool) {
	fields = make([]field, 0, 3)
	for len(fields) < 3 {
		cell = strings.TrimLeftFunc(cell, func(r rune) bool { return !unicode.IsLetter(r) && (r < '0' || r > '9') })
		if cell == "" {
			return fields, true
		}
		var text string
		text, cell = cutRun(cell)
		next, _ := utf8.DecodeRuneInString(strings.TrimLeft(cell, " "))
		if !isDigit(text[0]) {
			month, belongs := meaningOf(text)
			if !belongs {
				return fields, false
			}
			fields = withName(fields, month)
			continue
		}
		number, err := strconv.Atoi(text)
		if err != nil || next == ':' && len(text) <= 2 {
			return fields, false
		}
		fields = append(fields, field{number, len(text), next})
	}
	return fields, len(cell) < 2 || !strings.Contains(".-/", cell[:1]) || !isDigit(cell[1])
}

// cutRun splits off a text's first digits, or its first letters.
func cutRun(text string) (run, rest string) {
	if isDigit(text[0]) {
		rest = strings.TrimLeft(text, "0123456789")
	} else {
		rest = strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsMark(r) })
	}
	return text[:len(text)-len(rest)], rest
}

// withName adds a month, unless that is 0. Of two names the first was a weekday, as "mar" is in French.
func withName(fields []field, month int) []field {
	if month == 0 {
		return fields
	}
	if len(fields) > 0 && fields[0].isName() {
		fields = append(fields[:0], fields[1:]...)
	}
	return append(fields, field{number: month})
}
