package output

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
)

// Paths writes each row's path down a tree, as CSV. Flush reports the first error.
type Paths struct {
	*bufio.Writer
	endings []string // of the lines: an empty row's, and then the ending of each cluster
}

// NewPaths starts a file for a tree of sivf.Model.Tree.
func NewPaths(out io.Writer, tree [][]int32) *Paths {
	header, above, empty := "id", []string{""}, ""
	for level, parents := range tree {
		paths := make([]string, len(parents))
		for node, parent := range parents {
			paths[node] = above[parent] + "," + strconv.Itoa(node)
		}
		if level > 0 {
			header += fmt.Sprint(",level_", level)
		}
		above = paths
		empty += ",-1"
	}
	p := &Paths{bufio.NewWriterSize(out, 1<<16), append([]string{empty}, above...)}
	_, _ = p.WriteString(header + ",cluster\n")
	return p
}

// Row writes a row.
func (p *Paths) Row(r Result) {
	line := r.appendID(p.AvailableBuffer(), cell)
	line = append(line, p.endings[r.Clusters[0]+1]...)
	_, _ = p.Write(append(line, '\n'))
}
