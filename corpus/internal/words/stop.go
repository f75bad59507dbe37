package words

import (
	"embed"
	"regexp"
	"strings"
)

// stopLists has the function words of each of the Languages, by class.
//
//go:embed stop
var stopLists embed.FS

// StopWords returns the built-in list of a language, or nil if there is none.
func StopWords(language string) []string {
	list, err := stopLists.ReadFile("stop/" + language + ".txt")
	if err != nil {
		return nil
	}
	return strings.Fields(string(list))
}

// comment is as in most lists, or in Snowball's. It must start a line or follow a blank.
var comment = regexp.MustCompile(`(^|\s)(#|\||//).*`)

// WithoutComment returns a line of a user's list of stop words without its comment.
func WithoutComment(line string) string { return comment.ReplaceAllString(line, "") }

// SetOf returns the words of a list in the form that a Splitter gives them.
func (s Spelling) SetOf(list []string) map[string]bool {
	splitter := Splitter{Spelling: s}
	set := map[string]bool{}
	for _, line := range list {
		splitter.Split([]byte(line), func(word []byte) { set[string(word)] = true })
	}
	return set
}
