package output

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/sivf"
)

// Changes describes an update for a person: the added clusters, and the clusters that grew most. Notes that are not blank come first.
func Changes(out io.Writer, old, updated *sivf.Model, notes ...string) error {
	before, after, text := old.Summary(), updated.Summary(), &strings.Builder{}
	oldSizes, sizes := old.Sizes(), updated.Sizes()
	growth, joined := slices.Clone(sizes), int64(0)
	var added, grown []int
	for c, size := range oldSizes {
		growth[c] -= size
	}
	for c := range sizes {
		if c >= len(oldSizes) {
			added = append(added, c)
		} else if sizes[c] > oldSizes[c] {
			grown = append(grown, c)
		}
		joined += growth[c]
	}
	fmt.Fprintf(text, "%d new rows and %d new terms", after.Rows-before.Rows, after.Terms-before.Terms)
	if empty := after.Rows - before.Rows - joined; empty > 0 {
		fmt.Fprintf(text, "; %d rows are empty or share no term with any cluster, and have the label -1", empty)
	}
	fmt.Fprintf(text, ". The model now has %d rows and %d terms in %d clusters.\n", after.Rows, after.Terms, len(sizes))
	writeNotes(text, append(notes, aboutBreakdowns(updated)))
	figures := func(c int) string { return fmt.Sprintf("%8d %8d", growth[c], sizes[c]) }
	for _, part := range []struct {
		title    string
		clusters []int
	}{{"Added clusters", added}, {"Clusters that grew", grown}} {
		slices.SortStableFunc(part.clusters, func(a, b int) int { return cmp.Compare(growth[b], growth[a]) })
		if len(part.clusters) > 0 {
			fmt.Fprintf(text, "\n%s:\n%s", part.title, listOf(updated, after.Names, part.clusters, "new rows     size", figures, roomOf(out)))
		}
	}
	_, err := io.WriteString(out, text.String())
	return err
}
