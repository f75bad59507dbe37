package detect

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// usualNames are taken as the text's column when none is named.
var usualNames = []string{"text", "body", "content", "document", "abstract"}

var (
	idName = regexp.MustCompile(`^((?i:id|ids|index|idx|key|uuid|row|docid|unnamed: 0|.*[_ .-]id)|.*[a-z](Id|ID))$`)
	// axisName is that of the first or second column of triplets.
	axisName = regexp.MustCompile(`(?i)^(user|item|row|col|column|doc|document|term|word|feature|movie|product|customer|source|target|from|to|i|j)$|id$`)
)

func isIDName(name string) bool { return idName.MatchString(strings.TrimSpace(name)) }

// Find returns the place of the first of some names that is there: as written, or
// else ignoring case and blanks. It returns -1 if none is.
func Find(names []string, wanted ...string) int {
	for _, name := range wanted {
		if at := slices.Index(names, name); at >= 0 {
			return at
		}
		if at := slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(strings.TrimSpace(s), name) }); at >= 0 {
			return at
		}
	}
	return -1
}

// wantedNames are those that would show a row to be the header.
func (o Options) wantedNames() []string {
	if len(o.Columns) > 0 {
		return o.Columns
	}
	return slices.Concat(o.ModelColumns, usualNames)
}

// resolve finds columns by their names or, if byNumber, their numbers from 1.
func resolve(flag string, wanted, names []string, byNumber bool) (columns []int, err error) {
	for _, name := range wanted {
		at := Find(names, name)
		if n, err := strconv.Atoi(name); at < 0 && byNumber && err == nil && n >= 1 && n <= len(names) {
			at = n - 1
		}
		if at < 0 {
			return nil, fmt.Errorf("there is no column %q for %s; there are %s", name, flag, listOf(names))
		}
		if !slices.Contains(columns, at) {
			columns = append(columns, at)
		}
	}
	return columns, nil
}

func listOf(names []string) string { return fmt.Sprintf("%.60q", names[:min(len(names), 20)]) }

func pick(names []string, columns []int) (picked []string) {
	for _, column := range columns {
		picked = append(picked, names[column])
	}
	return picked
}

// describeColumns gives a fact such as: columns "title" and "body".
func describeColumns(noun string, names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > 1 {
		noun += "s"
	}
	return noun + " " + strings.Join(quoted, " and ")
}
