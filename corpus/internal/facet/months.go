package facet

import (
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/goodsign/monday"
)

// meaningOf returns the month that a word names, or 0, and whether the word may stand in a date at all.
func meaningOf(word string) (month int, belongs bool) {
	const longestZone = 5
	lower := strings.ToLower(word)
	month, isKnown := dateWords()[lower]
	isZone := len(word) <= longestZone && len(word) >= 3 && word != lower && word == strings.ToUpper(word) && strings.HasSuffix(word, "T")
	return month, isKnown || isZone
}

// dateWords has the months of some forty languages, and with 0 their weekdays and the small words of a date.
// A name that stands for different months in two languages is left out.
var dateWords = sync.OnceValue(func() map[string]int {
	words := map[string]int{}
	for _, word := range strings.Fields("t z st nd rd th of at am pm utc er de del г года р року r roku 年 月 日 号 년 월 일 tues thur thurs") {
		words[word] = 0
	}
	months := map[string]map[int]bool{"sept": {9: true}, "mrz": {3: true}}
	for _, locale := range monday.ListLocales() {
		for day := range 7 {
			for _, word := range wordsIn(time.Date(2024, time.January, 1+day, 0, 0, 0, 0, time.UTC), locale, "Mon", "Monday") {
				words[word] = 0
			}
		}
		for month := 1; month <= 12; month++ {
			moment := time.Date(2024, time.Month(month), 1, 0, 0, 0, 0, time.UTC)
			for _, word := range wordsIn(moment, locale, "Jan", "January", "2 Jan", "2 January") { // After a day, some languages change the ending.
				if months[word] == nil {
					months[word] = map[int]bool{}
				}
				months[word][month] = true
			}
		}
	}
	for word, meanings := range months {
		for month := range meanings {
			if len(meanings) == 1 {
				words[word] = month
			}
		}
	}
	return words
})

// wordsIn returns the words of a moment in some layouts, in lower case.
func wordsIn(moment time.Time, locale monday.Locale, layouts ...string) (words []string) {
	isBreak := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsMark(r) }
	for _, layout := range layouts {
		words = append(words, strings.FieldsFunc(strings.ToLower(monday.Format(moment, layout, locale)), isBreak)...)
	}
	return words
}
