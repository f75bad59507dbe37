// Package treefile writes a tree of clusters for the programs that train on one.
//
// A tree is a list for each level below the root, from the top, which gives each node's
// parent on the level above. The nodes of the last level are the rows.
package treefile

import (
	"bufio"
	"fmt"
	"io"
)

// WriteNapkin writes a tree as napkinXC's --treeStructure reads it. The first line has the numbers of rows and of nodes.
// Each other has a node's parent, its own number and, for a row, its number among the rows. napkinXC refuses a node
// that has no row below it, so those are left out.
func WriteNapkin(out io.Writer, tree [][]int32) error {
	filled, nodes := nodesWithRows(tree)
	w, rows := bufio.NewWriterSize(out, 1<<16), len(tree)-1 // Flush reports errors.
	_, _ = fmt.Fprintf(w, "%d %d\n-1 0\n", len(tree[rows]), nodes)
	numbersAbove, next := []int{0}, 1
	for level, parents := range tree {
		numbers := make([]int, len(parents))
		for node, parent := range parents {
			switch {
			case level == rows:
				_, _ = fmt.Fprintln(w, numbersAbove[parent], next, node)
			case filled[level][node]:
				_, _ = fmt.Fprintln(w, numbersAbove[parent], next)
			default:
				continue
			}
			numbers[node] = next
			next++
		}
		numbersAbove = numbers
	}
	return w.Flush()
}

// nodesWithRows marks the nodes above the rows that have a row below them, and counts those with the rows and the root.
func nodesWithRows(tree [][]int32) (filled [][]bool, nodes int) {
	rows := len(tree) - 1
	filled, nodes = make([][]bool, rows), 1+len(tree[rows])
	for level := rows - 1; level >= 0; level-- {
		filled[level] = make([]bool, len(tree[level]))
		for child, parent := range tree[level+1] {
			hasRows := level+1 == rows || filled[level+1][child]
			if hasRows && !filled[level][parent] {
				filled[level][parent] = true
				nodes++
			}
		}
	}
	return filled, nodes
}
