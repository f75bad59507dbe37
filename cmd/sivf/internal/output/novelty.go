package output

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/sivf"
)

// Novelty sums up how some rows differ from the rows of a model's fit.
type Novelty struct {
	Rows         int64
	Sizes        []int64 // of the clusters, among the new rows
	Sum          float64 // of the novelties of the rows that have a cluster
	UnknownTerms []string
	UnknownRows  []int64 // that have each of the unknown terms
}

// Write describes that for a person.
func (n *Novelty) Write(out io.Writer, m *sivf.Model) error {
	const mostListed = 10
	text, fitSizes := &strings.Builder{}, m.Sizes()
	labelled, fitted := total(n.Sizes), total(fitSizes)
	fmt.Fprintf(text, "%d rows, of which %d have no known term. The others have a mean novelty of %.3f.\n",
		n.Rows, n.Rows-int64(labelled), n.Sum/max(labelled, 1))
	var words []string
	for at, term := range n.UnknownTerms {
		words = append(words, fmt.Sprintf("%s (%d)", Plain(term), n.UnknownRows[at]))
	}
	fmt.Fprintf(text, "Commonest unknown terms, with their rows: %s.\n", cmp.Or(strings.Join(words, ", "), "none"))
	if labelled > 0 && fitted > 0 {
		change := func(c int) float64 { return float64(n.Sizes[c])/labelled - float64(fitSizes[c])/fitted }
		order, moved := make([]int, len(fitSizes)), 0.0
		for c := range order {
			order[c] = c
			moved += max(change(c), 0)
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(change(b)), math.Abs(change(a))) })
		shares := func(c int) string {
			return fmt.Sprintf("%7.1f%% %9.1f%%", 100*float64(n.Sizes[c])/labelled, 100*float64(fitSizes[c])/fitted)
		}
		fmt.Fprintf(text, "%.1f%% of them would have to move for the clusters to have their shares of the fit. These differ most:\n\n", 100*moved)
		text.WriteString(listOf(m, m.Summary().Names, order[:min(len(order), mostListed)], "   share in the fit", shares, roomOf(out)))
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func total(sizes []int64) (rows float64) {
	for _, size := range sizes {
		rows += float64(size)
	}
	return rows
}
