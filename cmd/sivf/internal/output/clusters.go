package output

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/internal/listing"
	"github.com/sivf-go/kmeans/internal/trend"
	"github.com/sivf-go/kmeans/sivf"
)

// WriteClusters writes the list as aligned columns on a terminal, or else as CSV.
func WriteClusters(out io.Writer, clusters []listing.Cluster, m *sivf.Model) error {
	breakdowns := trend.Of(m)
	w := bufio.NewWriter(out) // Flush reports errors.
	if IsTerminal(out) {
		alignClusters(w, clusters, breakdowns, roomOf(out))
	} else {
		header := "cluster,size,cohesion,name,terms,nearest"
		if clusters[0].Group != nil {
			header += ",group,group_name"
		}
		_, _ = w.WriteString(header + breakdownHeader(breakdowns) + "\n")
		for _, c := range clusters {
			_, _ = fmt.Fprintf(w, "%d,%d,%s,%s,%s,%s", c.Number, c.Size, cohesionOf(c, 4), cell(c.Name), cell(joinTerms(c.Terms)), nearestOf(c, len(c.Nearest)))
			if c.Group != nil {
				_, _ = fmt.Fprintf(w, ",%d,%s", *c.Group, cell(c.GroupName))
			}
			_, _ = w.Write(append(appendBreakdowns(w.AvailableBuffer(), breakdowns, c.Number), '\n'))
		}
	}
	return w.Flush()
}

func cohesionOf(c listing.Cluster, digits int) string {
	if c.Cohesion == nil {
		return ""
	}
	return strconv.FormatFloat(float64(*c.Cohesion), 'f', digits, 32)
}

func nearestOf(c listing.Cluster, most int) string {
	return strings.Trim(fmt.Sprint(c.Nearest[:min(len(c.Nearest), most)]), "[]")
}

// alignClusters lists the largest first, under their groups, with as many terms as fit the room.
func alignClusters(w *bufio.Writer, clusters []listing.Cluster, breakdowns []trend.Breakdown, room int) {
	const nearestShown = 3
	groupSizes, names, nearest := map[int32]int64{}, []string{"name"}, []string{"nearest"}
	groupOf := func(c listing.Cluster) int32 { return *cmp.Or(c.Group, new(int32)) }
	for _, c := range clusters {
		groupSizes[groupOf(c)] += c.Size
		names = append(names, Plain(c.Name))
		nearest = append(nearest, nearestOf(c, nearestShown))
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
	sorted := slices.SortedStableFunc(slices.Values(clusters), func(a, b listing.Cluster) int {
		return cmp.Or(cmp.Compare(groupSizes[groupOf(b)], groupSizes[groupOf(a)]), cmp.Compare(groupOf(a), groupOf(b)), cmp.Compare(b.Size, a.Size))
	})
	for i, c := range sorted {
		if c.Group != nil && (i == 0 || *c.Group != *sorted[i-1].Group) {
			_, _ = fmt.Fprintf(w, "\ngroup %d, %d rows: %s\n", *c.Group, groupSizes[*c.Group], Plain(c.GroupName))
		}
		line(1+c.Number, strconv.Itoa(c.Number), fmt.Sprint(c.Size), cohesionOf(c, 3), c.Terms)
	}
}
