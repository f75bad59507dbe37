package output

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/store"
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
	for _, note := range notes {
		if note != "" {
			text.WriteString(Plain(note) + "\n")
		}
	}
	text.WriteString("\n" + largest(m, order[:min(len(order), listed)], roomOf(out)))
	if len(order) > listed {
		fmt.Fprintf(text, "and %d more. To see them all, save a --model and run sivf clusters or sivf report.\n", len(order)-listed)
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// largest lists some clusters with their top terms, and with their names if the columns have words.
func largest(m *sivf.Model, clusters []int, room int) string {
	stored, sizes := store.Open(m).Summary, m.Sizes()
	names := make([]string, 1+len(clusters))
	if stored.Names != nil {
		names[0] = "name  "
		for at, c := range clusters {
			names[1+at] = Plain(stored.Names[c]) + "  "
		}
	}
	names = padded(names)
	text := "cluster     size  " + names[0] + "top terms\n"
	for at, c := range clusters {
		text += withTerms(fmt.Sprintf("%7d %8d  %s", c, sizes[c], names[1+at]), m.TopTerms(c, 8), room)
	}
	return text
}
