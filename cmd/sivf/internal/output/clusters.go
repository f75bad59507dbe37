package output

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/width"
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

// WriteClusters writes the list as JSON Lines, as aligned columns on a terminal, or else as CSV.
func WriteClusters(out io.Writer, clusters []Cluster, asJSON bool) error {
	w := bufio.NewWriter(out) // Flush reports errors.
	switch file, _ := out.(*os.File); {
	case asJSON:
		for _, c := range clusters {
			c.Terms, c.Nearest = append([]string{}, c.Terms...), append([]int32{}, c.Nearest...) // not null
			line, _ := json.Marshal(c)                                                           // These are finite numbers and strings.
			_, _ = w.Write(append(line, '\n'))
		}
	case IsTerminal(out):
		room, _, _ := term.GetSize(int(file.Fd()))
		alignClusters(w, clusters, cmp.Or(room, 120))
	default:
		header := "cluster,size,cohesion,name,terms,nearest"
		if clusters[0].Group != nil {
			header += ",group,group_name"
		}
		_, _ = w.WriteString(header + "\n")
		for _, c := range clusters {
			_, _ = fmt.Fprintf(w, "%d,%d,%s,%s,%s,%s", c.Number, c.Size, c.cohesion(4), cell(c.Name), cell(strings.Join(c.Terms, " ")), c.nearest(len(c.Nearest)))
			if c.Group != nil {
				_, _ = fmt.Fprintf(w, ",%d,%s", *c.Group, cell(c.GroupName))
			}
			_ = w.WriteByte('\n')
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
func alignClusters(w *bufio.Writer, clusters []Cluster, room int) {
	const longestName, nearestShown = 34, 3
	groupSizes, nameWidth, nearestWidth := map[int32]int64{}, len("name"), len("nearest")
	groupOf := func(c Cluster) int32 { return *cmp.Or(c.Group, new(int32)) }
	for _, c := range clusters {
		groupSizes[groupOf(c)] += c.Size
		nameWidth, nearestWidth = max(nameWidth, min(columnsOf(Plain(c.Name)), longestName)), max(nearestWidth, len(c.nearest(nearestShown)))
	}
	line := func(number, size, cohesion, name, nearest string, terms []string) {
		text := fmt.Sprintf("%7s %8s %8s  %s%*s  %-*s ", number, size, cohesion, name, max(nameWidth-columnsOf(name), 0), "", nearestWidth, nearest)
		for i := 0; i < len(terms) && (i == 0 || columnsOf(text+terms[i])+1 < room); i++ {
			text += " " + Plain(terms[i])
		}
		_, _ = w.WriteString(text + "\n")
	}
	line("cluster", "size", "cohesion", "name", "nearest", []string{"terms"})
	sorted := slices.SortedStableFunc(slices.Values(clusters), func(a, b Cluster) int {
		return cmp.Or(cmp.Compare(groupSizes[groupOf(b)], groupSizes[groupOf(a)]), cmp.Compare(groupOf(a), groupOf(b)), cmp.Compare(b.Size, a.Size))
	})
	for i, c := range sorted {
		if c.Group != nil && (i == 0 || *c.Group != *sorted[i-1].Group) {
			_, _ = fmt.Fprintf(w, "\ngroup %d, %d rows: %s\n", *c.Group, groupSizes[*c.Group], Plain(c.GroupName))
		}
		line(strconv.Itoa(c.Number), fmt.Sprint(c.Size), c.cohesion(3), Plain(c.Name), c.nearest(nearestShown), c.Terms)
	}
}

// columnsOf is the room that text takes on a terminal.
func columnsOf(text string) (n int) {
	for _, r := range text {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n += 2
		} else if !unicode.Is(unicode.Mn, r) {
			n++
		}
	}
	return n
}
