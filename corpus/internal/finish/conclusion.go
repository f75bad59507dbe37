package finish

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// Conclusion is what the user is told of an input.
type Conclusion struct {
	Reading  string // see corpus.Info
	Guessed  bool
	Warnings []string
}

// conclude puts the findings of all ranks together. base is a fact about svmlight's indices, or "". Collective.
func (j Job) conclude(base string) (c Conclusion) {
	r := j.Reader
	counts := ranks.Sum(j.Group, []int64{r.EmptyRows, r.Textless, r.Mails})
	emptyRows, textless, mails := counts[0], counts[1], counts[2]
	facts := []string{cmp.Or(ranks.AllStrings(j.Group, []string{r.Account})...)}
	encodings := slices.Compact(slices.Sorted(slices.Values(ranks.AllStrings(j.Group, r.Encodings))))
	if len(encodings) > 0 {
		facts = append(facts, "in "+strings.Join(encodings, " and "))
	}
	if base != "" {
		facts = append(facts, base)
	}
	if mails > 0 {
		facts = append(facts, detect.Count(mails, "mail")+" by subject and body")
	}
	if emptyRows > 0 {
		facts = append(facts, detect.Count(emptyRows, "empty row")+" skipped")
	}
	if textless > 0 {
		facts = append(facts, detect.Count(textless, "record")+" without the field taken as empty")
	}
	aboutLanguage := cmp.Or(ranks.AllStrings(j.Group, []string{r.AboutLanguage})...)
	if facts[0] != "" {
		c.Reading = "Read as " + strings.Join(facts, ", ") + "."
	}
	if r.Content == detect.Documents {
		c.Reading = strings.TrimSpace(c.Reading + " " + aboutLanguage)
	}
	c.Guessed = ranks.Any(j.Group, r.Guessed || emptyRows+textless > 0)
	c.Warnings = slices.Compact(ranks.AllStrings(j.Group, r.Warnings))
	for at := range j.Facets {
		c.Warnings = append(c.Warnings, j.Facets[at].Warnings()...)
	}
	return c
}
