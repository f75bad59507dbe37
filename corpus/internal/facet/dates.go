package facet

import (
	"strconv"
	"strings"
	"time"
)

// date is a cell's year, and its month if the day comes first and if it does not. A month that cannot be is 0.
type date struct{ year, monthIfDayFirst, monthIfMonthFirst int }

// field is a run of digits or of letters, with the character that follows it.
type field struct {
	text   string
	number int // -1 for letters
	next   byte
}

func isDigit(b byte) bool  { return '0' <= b && b <= '9' }
func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }

// firstFields returns up to three, without the name of a weekday or the "th" of a day.
func firstFields(cell string) (fields [3]field, n int) {
	for start := 0; start < len(cell) && n < len(fields); {
		end, digits := start, isDigit(cell[start])
		for end < len(cell) && (digits && isDigit(cell[end]) || !digits && isLetter(cell[end])) {
			end++
		}
		f := field{text: cell[start:end], number: -1}
		if end < len(cell) {
			f.next = cell[end]
		}
		if digits && end-start <= 4 {
			f.number, _ = strconv.Atoi(f.text) // They are few digits.
		}
		if f.text != "" && (digits || !isWeekday(f.text) && len(f.text) != 2) {
			fields[n] = f
			n++
		}
		start = max(end, start+1)
	}
	return fields, n
}

func isShortFor(text, name string) bool {
	return len(text) >= 3 && len(text) <= len(name) && strings.EqualFold(text, name[:len(text)])
}

func isWeekday(text string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if isShortFor(text, day.String()) {
			return true
		}
	}
	return false
}

// monthNamed returns the month that has an English name, or 0.
func (f field) monthNamed() int {
	for month := time.January; f.number < 0 && month <= time.December; month++ {
		if isShortFor(f.text, month.String()) {
			return int(month)
		}
	}
	return 0
}

func (f field) isYear() bool { return len(f.text) == 4 && f.number >= 1000 }
func (f field) isDay() bool  { return len(f.text) <= 2 && f.number >= 1 && f.number <= 31 }

// month returns the month that a field names or numbers, or 0.
func (f field) month() int {
	if f.isDay() && f.number <= 12 {
		return f.number
	}
	return f.monthNamed()
}

// parseDate reads the start of a cell as a date with a year of four digits. Any time or zone after it is ignored.
func parseDate(cell string) (d date, ok bool) {
	f, n := firstFields(cell)
	switch {
	case n >= 2 && f[0].isYear() && strings.IndexByte("-/.", f[0].next) >= 0 && (n == 2 || f[2].isDay()):
		d = date{f[0].number, f[1].month(), f[1].month()}
	case n >= 2 && f[0].monthNamed() > 0 && f[1].isYear():
		d = date{f[1].number, f[0].month(), f[0].month()}
	case n < 3 || !f[2].isYear():
	case f[0].isDay() && (f[1].monthNamed() > 0 || f[0].next == '.'):
		d = date{f[2].number, f[1].month(), f[1].month()}
	case f[0].monthNamed() > 0 && f[1].isDay():
		d = date{f[2].number, f[0].month(), f[0].month()}
	case f[0].isDay() && f[1].isDay():
		d = date{f[2].number, f[1].month(), f[0].month()}
	}
	return d, d.monthIfDayFirst+d.monthIfMonthFirst > 0
}

// dateOfNumber reads a whole number as a year, as a day such as 20240115, or with isTime as Unix time in seconds or milliseconds.
func dateOfNumber(number float64, isTime bool) (d date, ok bool) {
	whole := int64(number)
	switch month, day := int(whole/100%100), whole%100; {
	case isTime && number >= 1e8 && number < 4e12:
		if number >= 1e11 {
			whole /= 1000
		}
		t := time.Unix(whole, 0).UTC()
		return date{t.Year(), int(t.Month()), int(t.Month())}, true
	case float64(whole) != number:
		return d, false
	case whole >= 1900 && whole <= 2100 || isTime && whole >= 1000 && whole <= 9999:
		return date{year: int(whole)}, true
	case whole >= 1900_00_00 && whole <= 2100_00_00 && month >= 1 && month <= 12 && day >= 1 && day <= 31:
		return date{int(whole / 1_00_00), month, month}, true
	}
	return d, false
}
