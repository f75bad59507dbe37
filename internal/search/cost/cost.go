// Package cost has rough costs of the parts of a search, by which the planner and the
// methods choose. The unit is running one term of a row through a panel. Only speed depends on them.
package cost

import "github.com/sivf-go/kmeans/layout"

// The costs.
const (
	Line      = 4    // clearing a line of maxima, and fetching it again
	Bound     = 0.4  // a term through a tile of maxima
	Tile      = 4    // the rest of a row's pass through a tile
	Pair      = 24   // fetching a row and recording its result, for each block
	Drift     = 0.9  // a term of a row's drift
	ListTerm  = 10   // finding a term's list and leaving its loop
	ListEntry = 0.4  // an entry of a sparse list
	Posting   = 3    // an entry of the postings
	Slot      = 0.05 // a slot of a dense list, or of clearing and searching the scores
	Entry     = 1.5  // placing a centroid's entry in a table
)

// SampleRows is enough to tell survival rates that differ by a few percent.
const SampleRows = 256

// SampleStride is the step from row to row that takes a sample of n.
func SampleStride(n int) int { return n/SampleRows + 1 }

// Blocks is the number of blocks that some centroids fill.
func Blocks(centroids int) int { return (centroids + layout.Lanes - 1) / layout.Lanes }

// Tiles is the number of tables of maxima for some centroids, if each block has 2^split columns.
func Tiles(centroids, split int) int {
	return (Blocks(centroids)<<split + layout.Blocks - 1) / layout.Blocks
}
