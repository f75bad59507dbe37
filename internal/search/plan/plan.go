// Package plan decides how to search, from samples of the rows. Only speed depends on it.
//
// Say that a sample has 3 of 60 blocks survive the filter. A row then costs a tenth of what the
// scan would, and the filter is used. If 50 survive, the search falls back on the cheaper of the scan
// and dense panels. The filter is then tried again after two searches, then after four, and so on.
//
// plan.go picks the method, and skipping.go decides whether rows are skipped by their drift.
package plan

import (
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/block"
	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/dense"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/layout"
)

// Method names a method of search.
type Method string

// The methods.
const (
	Scan  Method = "sivf"
	Block Method = "block"
	Dense Method = "dense"
)

const (
	// denseBlocks is the number of blocks up to which the filter's own passes
	// cost as much as running every row through all of them.
	denseBlocks = 3
	// mostSeedEntries is where the filter overtakes the scan, on centroids as sparse as rows.
	mostSeedEntries = 200_000
)

// Chooser picks methods. It remembers what it measured in earlier searches of the same rows.
type Chooser struct {
	wait  int // searches until the filter is tried again
	pause int // the last such wait

	other        Method  // the best without the filter
	otherCost    float64 // for a row that meets every centroid
	otherEntries int     // of the centroids, when that was measured
	scanCost     float64 // likewise for the scan, when that was last measured

	counts []int32 // scratch: how many centroids have each term
}

// ScanCost is what a row cost that met every centroid in the scan, when that was last measured.
func (c *Chooser) ScanCost() float64 { return c.scanCost }

// First returns the method to try first.
func (c *Chooser) First(q *query.Query) Method {
	set, rows, unknown := q.Centroids, q.Rows.Rows(), q.Knowledge == query.Nothing
	switch k := set.Listed(); {
	case cost.Blocks(k) <= denseBlocks && rows > query.FewRows:
		return Dense
	case unknown && (rows <= query.FewRows || len(q.Rows.Values)*k < 64*set.Entries):
		return Scan // There are too few rows to repay loading panels.
	case unknown && set.Entries <= 2*k*q.RowLength() && set.Entries < min(k*set.Dim/64, mostSeedEntries):
		return Scan // Centroids as sparse as rows have loose bounds, and a few of them have short lists.
	case c.wait > 0 && set.Entries <= 2*c.otherEntries:
		c.wait--
		return c.other
	}
	return Block
}

// Judge returns Block if the filter is worth its estimate, and otherwise the method to fall back on.
func (c *Chooser) Judge(q *query.Query, filter block.Estimate) Method {
	if filter.Share == 0 { // It has nothing left to do.
		return Block
	}
	if c.otherEntries == 0 || q.Centroids.Entries > 2*c.otherEntries {
		c.costOthers(q)
	}
	if filter.Cost <= c.otherCost*filter.Share+float64(q.RowLength())*cost.ListTerm {
		return Block
	}
	// Without last winners the filter is at its worst, so one failure says little. And if the
	// other method is very slow, trying the filter adds little to it.
	trial := float64(len(q.Rows.Values)) + 2*cost.Entry*float64(q.Centroids.Entries)
	if q.Knowledge != query.Nothing && c.otherCost*float64(q.Rows.Rows()) <= 20*trial {
		c.pause = max(2, 2*c.pause)
		c.wait = c.pause
	}
	return c.other
}

// costOthers finds the cheaper of the scan and dense panels.
func (c *Chooser) costOthers(q *query.Query) {
	set, length := q.Centroids, float64(q.RowLength())
	c.measureScan(q)
	building := float64(set.Entries) * 2 * cost.Entry / float64(q.Rows.Rows())
	c.other = Scan
	c.otherCost = c.scanCost + building
	c.otherEntries = set.Entries

	panels := float64(cost.Blocks(set.Listed())) * (length + cost.Pair/4)
	if set.Entries > q.Engine.Caches.L2 { // Together the panels are far larger than the caches.
		panels *= 2
	}
	if set.Listed() <= dense.MostCentroids && panels < c.otherCost+length*cost.ListTerm {
		c.other = Dense
		c.otherCost = panels - length*cost.ListTerm
	}
}

// ListsAreShort reports whether the scan's postings beat its inverted file.
func (c *Chooser) ListsAreShort(q *query.Query) bool {
	set := q.Centroids
	slots := float64(len(q.Active)) * float64(set.Listed()) * cost.Slot / 4
	if slots < cost.Entry*float64(set.Dim+set.Entries) { // The difference would not repay finding out.
		return false
	}
	return c.measureScan(q)
}

// measureScan sets scanCost from a sample of the active rows, and reports whether the postings are the cheaper way.
func (c *Chooser) measureScan(q *query.Query) (byPostings bool) {
	set := q.Centroids
	k := float64(set.Listed())
	c.counts = machine.Resize(c.counts, set.Dim)
	clear(c.counts)
	stride := set.Listed()/(8*layout.Blocks) + 1
	for _, clusters := range [][]int32{set.Front, set.Back} {
		for j := 0; j < len(clusters); j += stride {
			for _, term := range set.Vectors[clusters[j]].Terms {
				c.counts[term] += int32(stride)
			}
		}
	}
	var file, postings, rows float64
	for j := 0; j < len(q.Active); j += cost.SampleStride(len(q.Active)) {
		for _, term := range q.Row(int32(j)).Terms {
			file += min(float64(c.counts[term])*cost.ListEntry, k*cost.Slot)
			postings += float64(c.counts[term]) * cost.Posting
		}
		rows++
	}
	file = file/rows + k*cost.Slot/4
	postings /= rows
	c.scanCost = min(file, postings)
	return postings < file
}
