package detect

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// usualNames are taken as the text's column when none is named.
var usualNames = []string{"text", "body", "content", "document", "abstract"}

var idName = regexp.MustCompile(`^((?i:id|ids|index|idx|key|uuid|row|docid|unnamed: 0|.*[_ .-]id)|.*[a-z](Id|ID))$`)

func isIDName(name string) bool { return idName.MatchString(strings.TrimSpace(name)) }

// keyName matches the name of a column which is no id by name, but may identify rows.
var keyName = regexp.MustCompile(`(?i)^(doi|pmid|url|uri|isbn|sku|(issue|ticket|case|order)[ _-]?(key|number|no)?)$`)

// evidentID returns the column that is named as ids are and has a different one in each of some rows, or -1.
// The index that pandas has written does not count, since a spreadsheet shows other numbers.
func evidentID(names []string, rows int, cell func(row, column int) string) int {
	identifies := func(column int) bool {
		seen := map[string]bool{}
		for row := range rows {
			id := strings.TrimSpace(cell(row, column))
			if seen[id] || table.IsMissing(id) || len(id) > 200 || len(strings.Fields(id)) > 2 {
				return false
			}
			seen[id] = true
		}
		return rows > 0
	}
	for _, isNamed := range []func(name string) bool{
		func(name string) bool { return strings.EqualFold(name, "id") },
		func(name string) bool { return isIDName(name) && !strings.EqualFold(name, "unnamed: 0") },
		keyName.MatchString,
	} {
		for column, name := range names {
			if isNamed(strings.TrimSpace(name)) && identifies(column) {
				return column
			}
		}
	}
	return -1
}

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

// wantedNames are the names that would show a row to be the header.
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
