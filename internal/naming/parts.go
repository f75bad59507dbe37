package naming

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// part is a phrase, with a measure of the rows that have it.
type part struct {
	text  string
	share float64
}

// parts are the phrases of a name.
type parts []part

func (p parts) String() string {
	var texts []string
	for _, part := range p {
		texts = append(texts, part.text)
	}
	return strings.Join(texts, ", ")
}

// with adds a phrase, unless it repeats a word or the name gets too long. It takes
// the place of a shorter phrase that it includes, if many rows with the shorter phrase have the longer too.
func (p parts) with(phrase part) parts {
	longer := append(slices.Clone(p), phrase)
	repeated := func(other part) bool { return shareAWord(other.text, phrase.text) }
	if at := slices.IndexFunc(p, repeated); at >= 0 {
		if slices.ContainsFunc(p[at+1:], repeated) || !includes(phrase.text, p[at].text) || phrase.share < leastKept*p[at].share {
			return p
		}
		longer = slices.Clone(p)
		longer[at] = phrase
	}
	if len(longer) > 1 && utf8.RuneCountInString(longer.String()) > mostLetters {
		return p
	}
	return longer
}
