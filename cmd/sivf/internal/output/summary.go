package output

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/sivf"
)

// listed is the number of clusters that fit on a screen.
const listed = 20

// weightings end the summary's first clause. Values that were clustered as they came need no word.
var weightings = map[string]string{"tfidf": ", with tf-idf weights", "topical": ", with topical weights"}

// Summary describes a fit for a person: sizes, any notes that are not blank, and the largest clusters.
func Summary(out io.Writer, m *sivf.Model, seconds float64, quick bool, notes ...string) error {
	s, sizes, text := m.Summary(), m.Sizes(), &strings.Builder{}
	order, clustered := make([]int, len(sizes)), int64(0)
	for c, size := range sizes {
		order[c], clustered = c, clustered+size
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	end := "Stopped"
	switch {
	case s.Converged && quick:
		end = "Converged, so the quick fit had no need to stop early,"
	case s.Converged:
		end = "Converged"
	case quick:
		end = "Stopped early, as a quick fit does,"
	}
	fmt.Fprintf(text, "%d rows and %d terms in %d clusters", s.Rows, s.Terms, len(order))
	text.WriteString(weightings[s.Weighting])
	if clustered < s.Rows {
		fmt.Fprintf(text, "; %d empty rows have the label -1", s.Rows-clustered)
	}
	fmt.Fprintf(text, ".\n%s after %d iterations in %.2f s. Objective %.2f, or %.4f a row.\n",
		end, len(s.History), seconds, s.Objective, s.Objective/float64(max(clustered, 1)))
	fmt.Fprintf(text, "Cluster sizes: largest %d, median %d, smallest %d.\n", sizes[order[0]], sizes[order[len(order)/2]], sizes[order[len(order)-1]])
	writeNotes(text, append(notes, aboutBreakdowns(m)))
	size := func(c int) string { return fmt.Sprintf("%8d", sizes[c]) }
	text.WriteString("\n" + listOf(m, s.Names, order, "    size", size, roomOf(out)))
	_, err := io.WriteString(out, text.String())
	return err
}

func writeNotes(text *strings.Builder, notes []string) {
	for _, note := range notes {
		if note != "" {
			text.WriteString(Plain(note) + "\n")
		}
	}
}

// listOf lists the first of some clusters: their figures under a heading, any stored names, and their top terms.
func listOf(m *sivf.Model, stored []string, clusters []int, heading string, figures func(cluster int) string, room int) string {
	shown := clusters[:min(len(clusters), listed)]
	names := make([]string, 1+len(shown))
	if stored != nil {
		names[0] = "name  "
		for at, c := range shown {
			names[1+at] = Plain(stored[c]) + "  "
		}
	}
	names = padded(names)
	text := "cluster " + heading + "  " + names[0] + "top terms\n"
	for at, c := range shown {
		text += withTerms(fmt.Sprintf("%7d %s  %s", c, figures(c), names[1+at]), m.TopTerms(c, 8), room)
	}
	if len(clusters) > len(shown) {
		text += fmt.Sprintf("and %d more. sivf clusters and sivf report show them all, from a saved --model.\n", len(clusters)-len(shown))
	}
	return text
}
