package naming

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/store"
)

// NameGroups gives a model of groups the names and keywords that follow from the names and keywords of its members.
func NameGroups(groups, members *store.Model, groupOf []int32) {
	k := groups.Centroids.Rows()
	groups.Summary.Names, groups.Summary.Keywords = make([]string, k), make([][]store.Keyword, k)
	inGroup := make([][]int, k)
	for c, group := range groupOf {
		if group >= 0 {
			inGroup[group] = append(inGroup[group], c)
		}
	}
	names := members.Summary.ShownNames()
	isGiven := func(c int) bool { return members.Summary.Given != nil && members.Summary.Given[c] != "" }
	for group, list := range inGroup {
		slices.SortStableFunc(list, func(a, b int) int { return cmp.Compare(members.Summary.Sizes[b], members.Summary.Sizes[a]) })
		keywords := mergedKeywords(groups, group, members, list)
		groups.Summary.Keywords[group] = keywords
		groups.Summary.Names[group] = nameByKeywords(&groups.Space, keywords, len(list))
		if groups.Summary.Names[group] == "" || slices.ContainsFunc(list[:min(len(list), mostParts)], isGiven) {
			groups.Summary.Names[group] = nameByMembers(names, members.Summary.Sizes, list)
		}
	}
}

// mergedKeywords returns the strongest terms of a group. Each term has the phrase that most of its rows have in the members.
func mergedKeywords(groups *store.Model, group int, members *store.Model, list []int) (merged []store.Keyword) {
	const strongest = 12
	if groups.Space.CharNgrams > 0 {
		return nil
	}
	terms := groups.Strongest(group, strongest)
	for at := range terms {
		terms[at].Value *= groups.Space.Telling(terms[at].Index)
	}
	slices.SortStableFunc(terms, func(a, b store.Term) int { return cmp.Compare(b.Value, a.Value) })
	for _, term := range terms {
		var theirs []store.Keyword
		for _, c := range list {
			for _, keyword := range members.Summary.Keywords[c] {
				if keyword.Column == term.Index {
					theirs = append(theirs, keyword)
				}
			}
		}
		keyword := store.Keyword{Column: term.Index}
		keyword.Rows, keyword.Text = usualText(theirs, groups.Space.Name(term.Index), groups.Summary.Sizes[group])
		merged = append(merged, keyword)
	}
	return merged
}

// usualText adds up the rows of a word's keywords in a group of some size. It returns their phrase if that
// is widespread, or else the word as most of them spell it.
func usualText(keywords []store.Keyword, word string, size int64) (rows int64, text string) {
	byPhrase, bySpelling := map[string]int64{}, map[string]int64{}
	var phrase, spelling string
	for _, keyword := range keywords {
		rows += keyword.Rows
		if keyword.Text == "" {
			continue
		}
		own := ""
		for part := range strings.FieldsFuncSeq(keyword.Text, isNoLetter) {
			if strings.EqualFold(part, word) {
				own = part
			}
		}
		byPhrase[keyword.Text] += keyword.Rows
		bySpelling[own] += keyword.Rows
		if byPhrase[keyword.Text] > byPhrase[phrase] {
			phrase = keyword.Text
		}
		if bySpelling[own] > bySpelling[spelling] {
			spelling = own
		}
	}
	if 2*byPhrase[phrase] >= rows && 20*byPhrase[phrase] >= size {
		return rows, phrase
	}
	return rows, spelling
}

// nameByKeywords returns "" for a group of one, which is to have its member's name.
func nameByKeywords(space *store.Space, keywords []store.Keyword, members int) string {
	var name parts
	for _, keyword := range keywords {
		text := cmp.Or(keyword.Text, space.Name(keyword.Column))
		isScrap := len(text) <= 2 && text == strings.ToLower(text) // such as "de"
		if len(name) < mostParts && members > 1 && !isScrap {
			name = name.with(part{text, float64(keyword.Rows)})
		}
	}
	return name.String()
}

// nameByMembers joins the first phrases of the largest members.
func nameByMembers(names []string, sizes []int64, list []int) string {
	if len(list) == 1 {
		return names[list[0]]
	}
	var name parts
	for _, c := range list {
		if first, _, _ := strings.Cut(names[c], ", "); len(name) < mostParts && first != "" {
			name = name.with(part{first, float64(sizes[c])})
		}
	}
	return name.String()
}
