// Package language has the table of the rules for words, and judges which rules suit some documents.
package language

import (
	"cmp"
	"embed"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/blevesearch/snowballstem"

	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/store"
)

// The names that have a meaning beside their row of the table.
const (
	Auto    = "auto" // It has no row, and stands for what Judge returns.
	None    = "none" // It has no row, and stands for the released words.
	English = "english"
	Log     = store.LogLanguage
	Other   = "other" // a language that is not in the table, or a mix
)

// Language is a set of rules for words.
type Language struct {
	Name string

	script  *unicode.RangeTable // nil if it is no language
	letters string              // that its folded words have beyond ASCII; "" if any will do
	list    []byte              // of its function words, if a library has it
	stemmer func(*snowballstem.Env) bool
	style   words.Style

	isBetterWhole bool // its stems do not improve clusters, so they must be asked for
}

// Named returns the row of a name, or nil.
func Named(name string) *Language {
	if at := slices.IndexFunc(table, func(l Language) bool { return l.Name == name }); at >= 0 {
		return &table[at]
	}
	return nil
}

// Names returns the names of the languages of which a condition holds.
func Names(holds func(*Language) bool) (names []string) {
	for at := range table {
		if table[at].script != nil && holds(&table[at]) {
			names = append(names, table[at].Name)
		}
	}
	return names
}

// Title names the language in a sentence.
func (l *Language) Title() string {
	switch l.Name {
	case Log:
		return "log lines"
	case Other:
		return "text in no evident language, or in a language that has no list"
	}
	return strings.ToUpper(l.Name[:1]) + l.Name[1:]
}

// HasStems reports whether Snowball has a stemmer for the language. l may be nil.
func (l *Language) HasStems() bool { return l != nil && l.stemmer != nil }

// HasList reports whether the language has a list of function words. l may be nil.
func (l *Language) HasList() bool { return l != nil && len(l.ShortList()) > 0 }

// DefaultStem returns the name of the stemmer that comes with the language, or "".
func (l *Language) DefaultStem() string {
	if !l.HasStems() || l.isBetterWhole {
		return ""
	}
	return l.Name
}

// RulesOf returns the rules of a language and a stemmer. Any name that the table lacks stands for none.
func RulesOf(name, stem string, spelling words.Spelling) words.Rules {
	rules := words.Rules{Spelling: spelling}
	if l := Named(name); l != nil {
		rules.Style = &l.style
	}
	if l := Named(stem); l.HasStems() {
		rules.Stemmer = func(word string) string {
			env := snowballstem.NewEnv(word)
			l.stemmer(env)
			return cmp.Or(env.Current(), word)
		}
	}
	return rules
}

// lists has the project's own function words, by class. Plain k-means keeps its
// bits, so the list of a language never changes: NAME.more.txt adds to it for --language.
//
//go:embed lists
var lists embed.FS

// comment is as in most lists, or in Snowball's. It must start a line or follow a blank.
var comment = regexp.MustCompile(`(?m)(^|\s)(#|\||//).*`)

// WithoutComments returns lines of a list of words without their comments.
func WithoutComments(lines string) string { return comment.ReplaceAllString(lines, "") }

func listIn(file string) []string {
	list, _ := lists.ReadFile("lists/" + file) // A list that is missing is empty.
	return strings.Fields(string(list))
}

// ShortList returns the function words that --language none knows of the language.
func (l *Language) ShortList() []string {
	if l.list != nil {
		return strings.Fields(WithoutComments(string(l.list)))
	}
	return listIn(l.Name + ".txt")
}

// FunctionWords returns all that are known of the language.
func (l *Language) FunctionWords() []string {
	return append(l.ShortList(), listIn(l.Name+".more.txt")...)
}

// StopWords returns the function words that some rules can drop. A word
// that is cut into several terms is not among them, since such terms are parts of other words too.
func (l *Language) StopWords(rules words.Rules) []string {
	if rules.Style == nil {
		return l.ShortList()
	}
	splitter := rules.NewSplitter()
	return slices.DeleteFunc(l.FunctionWords(), func(word string) bool {
		terms := 0
		splitter.Split([]byte(word), func([]byte) { terms++ })
		return terms != 1
	})
}
