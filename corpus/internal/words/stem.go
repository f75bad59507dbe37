package words

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/blevesearch/snowballstem"
	"github.com/blevesearch/snowballstem/danish"
	"github.com/blevesearch/snowballstem/dutch"
	"github.com/blevesearch/snowballstem/english"
	"github.com/blevesearch/snowballstem/finnish"
	"github.com/blevesearch/snowballstem/french"
	"github.com/blevesearch/snowballstem/german"
	"github.com/blevesearch/snowballstem/hungarian"
	"github.com/blevesearch/snowballstem/italian"
	"github.com/blevesearch/snowballstem/norwegian"
	"github.com/blevesearch/snowballstem/portuguese"
	"github.com/blevesearch/snowballstem/romanian"
	"github.com/blevesearch/snowballstem/russian"
	"github.com/blevesearch/snowballstem/spanish"
	"github.com/blevesearch/snowballstem/swedish"
	"github.com/blevesearch/snowballstem/turkish"
)

var stemmers = map[string]func(*snowballstem.Env) bool{
	"danish":     danish.Stem,
	"dutch":      dutch.Stem,
	"english":    english.Stem,
	"finnish":    finnish.Stem,
	"french":     french.Stem,
	"german":     german.Stem,
	"hungarian":  hungarian.Stem,
	"italian":    italian.Stem,
	"norwegian":  norwegian.Stem,
	"portuguese": portuguese.Stem,
	"romanian":   romanian.Stem,
	"russian":    russian.Stem,
	"spanish":    spanish.Stem,
	"swedish":    swedish.Stem,
	"turkish":    turkish.Stem,
}

// Languages lists those that have a stemmer and stop words.
func Languages() []string { return slices.Sorted(maps.Keys(stemmers)) }

// Stem returns Snowball's stem of a word, or of each in a run of words, in one of the Languages.
func (s Spelling) Stem(language, word string) string {
	if first, rest, isRun := strings.Cut(word, " "); isRun {
		return s.Stem(language, first) + " " + s.Stem(language, rest)
	}
	if s == Romanian { // Its stemmer knows only the cedillas.
		return commasBelow.Replace(Common.Stem(language, cedillas.Replace(word)))
	}
	env := snowballstem.NewEnv(word)
	stemmers[language](env)
	return cmp.Or(env.Current(), word)
}
