package facet

import (
	"math"
	"time"

	"github.com/sivf-go/kmeans/internal/store"
)

// date has the digits of year, month and day, as in 20240315. A part that is not known is 0, and so is no date at all.
type date int32

const secondsInDay = 86400

// dateOf returns 0 unless the calendar has the day.
func dateOf(year, month, day int) date {
	if year < 1000 || year > 9999 || month < 1 || month > 12 || day < 1 {
		return 0
	}
	if day > 28 && time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() != day {
		return 0
	}
	return date(year*1_00_00 + month*100 + day)
}

func monthOf(year, month int) date { return dateOf(year, month, 1) / 100 * 100 }
func yearOf(year int) date         { return dateOf(year, 1, 1) / 1_00_00 * 1_00_00 }

func dateAt(moment time.Time) date {
	year, month, day := moment.UTC().Date()
	return dateOf(year, int(month), day)
}

func (d date) year() int   { return int(d / 1_00_00) }
func (d date) month() int  { return int(d / 100 % 100) }
func (d date) day() int    { return int(d % 100) }
func (d date) months() int { return 12*d.year() + d.month() }

// time returns the date's first moment.
func (d date) time() time.Time {
	return time.Date(d.year(), time.Month(max(d.month(), 1)), max(d.day(), 1), 0, 0, 0, 0, time.UTC)
}

// tells reports whether the date is exact enough to be counted by a unit.
func (d date) tells(unit store.FacetKind) bool {
	return d.day() > 0 || d.month() > 0 && unit == store.Months || d != 0 && unit == store.Years
}

// stamp is a way to write a date as one number.
type stamp int

const (
	inDigits  stamp = iota // 2024, 202403, 20240315, and so on down to seconds
	inSerial               // Excel's count of days
	inSeconds              // of Unix time, like the units below
	inMilliseconds
	inMicroseconds
	inNanoseconds
	stamps
)

// mostSeconds from 1970 is the year 2286.
const mostSeconds = 1e10

// unitOf returns the largest unit of Unix time in which a number is within mostSeconds, and whether it is large enough to be one at all.
func unitOf(magnitude float64) (unit stamp, isLikely bool) {
	isLikely = magnitude >= 1e7
	for unit = inSeconds; unit < inNanoseconds && magnitude >= mostSeconds; unit++ {
		magnitude /= 1000
	}
	return unit, isLikely
}

func (way stamp) date(number float64, h hints) date {
	const serialOf1970, firstSerial, lastSerial = 25569, 10_000, 80_000 // from 1927 to 2119
	switch {
	case way == inDigits:
		return dateOfDigits(number, h)
	case way == inSerial && number >= firstSerial && number < lastSerial:
		return dateAt(time.Unix((int64(number)-serialOf1970)*secondsInDay, 0))
	case way == inSerial:
		return 0
	}
	seconds := math.Floor(number / math.Pow10(3*int(way-inSeconds)))
	if math.Abs(seconds) >= mostSeconds {
		return 0
	}
	return dateAt(time.Unix(int64(seconds), 0))
}

func dateOfDigits(number float64, h hints) date {
	whole := int64(number)
	if h.amount || number < 1000 || number >= 1e14 || float64(whole) != number {
		return 0
	}
	hasOnlyHour := whole >= 1e9 && whole < 1e10
	for ; whole >= 1e8; whole /= 100 { // These are seconds, minutes and the hour.
		if part := whole % 100; part > 59 || whole < 1e10 && part > 23 {
			return 0
		}
	}
	var d date
	switch digits := int(whole); {
	case digits < 1e4 && h.date:
		return yearOf(digits)
	case digits < 1e4:
		d = yearOf(digits)
	case digits < 1e6 && h.date:
		d = monthOf(digits/100, digits%100)
	case digits >= 1e7 && (h.moment || !hasOnlyHour):
		d = dateOf(digits/1_00_00, digits/100%100, digits%100)
	}
	if d.year() < 1900 || d.year() > 2100 {
		return 0
	}
	return d
}
