package output

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/internal/trend"
	"github.com/sivf-go/kmeans/sivf"
)

// Cluster is a row of the list of clusters.
type Cluster struct {
	Number    int      `json:"cluster"`
	Size      int64    `json:"size"`
	Cohesion  *float32 `json:"cohesion"` // nil if the model does not hold it
	Name      string   `json:"name"`
	Terms     []string `json:"terms"`
	Nearest   []int32  `json:"nearest"`
	Group     *int32   `json:"group,omitempty"`
	GroupName string   `json:"group_name,omitempty"`
}

type clusterJSON struct {
	Cluster
	By []breakdownJSON `json:"by,omitempty"`
}

// WriteClusters writes the list as JSON Lines, as aligned columns on a terminal, or else as CSV.
func WriteClusters(out io.Writer, clusters []Cluster, m *sivf.Model, asJSON bool) error {
	breakdowns := trend.Of(m)
	w := bufio.NewWriter(out) // Flush reports errors.
	switch {
	case asJSON:
		for _, c := range clusters {
			c.Terms, c.Nearest = append([]string{}, c.Terms...), append([]int32{}, c.Nearest...) // not null
			line, _ := json.Marshal(clusterJSON{c, breakdownsAsJSON(breakdowns, c.Number)})      // These are finite numbers and strings.
			_, _ = w.Write(append(line, '\n'))
		}
	case IsTerminal(out):
		alignClusters(w, clusters, breakdowns, roomOf(out))
	default:
		header := "cluster,size,cohesion,name,terms,nearest"
		if clusters[0].Group != nil {
			header += ",group,group_name"
		}
		_, _ = w.WriteString(header + breakdownHeader(breakdowns) + "\n")
		for _, c := range clusters {
			_, _ = fmt.Fprintf(w, "%d,%d,%s,%s,%s,%s", c.Number, c.Size, c.cohesion(4), cell(c.Name), cell(joinTerms(c.Terms)), c.nearest(len(c.Nearest)))
			if c.Group != nil {
				_, _ = fmt.Fprintf(w, ",%d,%s", *c.Group, cell(c.GroupName))
			}
			_, _ = w.Write(append(appendBreakdowns(w.AvailableBuffer(), breakdowns, c.Number), '\n'))
		}
	}
	return w.Flush()
}

func (c Cluster) cohesion(digits int) string {
	if c.Cohesion == nil {
		return ""
	}
	return strconv.FormatFloat(float64(*c.Cohesion), 'f', digits, 32)
}

func (c Cluster) nearest(most int) string {
	return strings.Trim(fmt.Sprint(c.Nearest[:min(len(c.Nearest), most)]), "[]")
}

// alignClusters lists the largest first, under their groups, with as many terms as fit the room.
func alignClusters(w *bufio.Writer, clusters []Cluster, breakdowns []trend.Breakdown, room int) {
	const nearestShown = 3
	groupSizes, names, nearest := map[int32]int64{}, []string{"name"}, []string{"nearest"}
	groupOf := func(c Cluster) int32 { return *cmp.Or(c.Group, new(int32)) }
	for _, c := range clusters {
		groupSizes[groupOf(c)] += c.Size
		names = append(names, Plain(c.Name))
		nearest = append(nearest, c.nearest(nearestShown))
	}
	columns := [][]string{padded(names)} // Each has its heading, and then a cell for each cluster.
	for _, b := range breakdowns {
		columns = append(columns, padded(append([]string{Plain(b.Column)}, inBrief(b)...)))
	}
	columns = append(columns, padded(nearest))
	line := func(at int, number, size, cohesion string, terms []string) {
		text := fmt.Sprintf("%7s %8s %8s  ", number, size, cohesion)
		for _, column := range columns {
			text += column[at] + "  "
		}
		_, _ = w.WriteString(withTerms(text, terms, room))
	}
	line(0, "cluster", "size", "cohesion", []string{"terms"})
	sorted := slices.SortedStableFunc(slices.Values(clusters), func(a, b Cluster) int {
		return cmp.Or(cmp.Compare(groupSizes[groupOf(b)], groupSizes[groupOf(a)]), cmp.Compare(groupOf(a), groupOf(b)), cmp.Compare(b.Size, a.Size))
	})
	for i, c := range sorted {
		if c.Group != nil && (i == 0 || *c.Group != *sorted[i-1].Group) {
			_, _ = fmt.Fprintf(w, "\ngroup %d, %d rows: %s\n", *c.Group, groupSizes[*c.Group], Plain(c.GroupName))
		}
		line(1+c.Number, strconv.Itoa(c.Number), fmt.Sprint(c.Size), c.cohesion(3), c.Terms)
	}
}
