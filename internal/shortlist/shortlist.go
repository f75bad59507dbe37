// Package shortlist keeps, for each row, a few clusters that it may do well in, with its
// similarities to them. Steps that need not be exact look at no others.
//
// Take the row (apple 0.8, pie 0.6). The centroids that are strongest in apple are A and B, and
// in pie B and C. Their products with the row add up to estimates, of which B's and A's are the
// best. So the list is the row's own cluster, B and A, and only those three are scored.
package shortlist

import (
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/score"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// Slots is the most clusters on a list.
const Slots = 6

// List is the clusters that a row chooses from.
type List struct {
	start    int64 // With its row's place beside it, a list and its row take one cache miss to find.
	length   int32
	N        int32 // the slots in use
	Clusters [Slots]int32
	Scores   [Slots]float32 // Table.Score sets them to the similarities
}

// Reset empties the list, and makes it that of a row.
func (l *List) Reset(row kernels.Span) {
	l.start = row.Start
	l.length = int32(row.End - row.Start)
	l.N = 0
}

// Has reports whether a cluster is listed.
func (l *List) Has(c int32) bool { return slices.Contains(l.Clusters[:l.N], c) }

// Add lists a cluster, for which there must be a slot.
func (l *List) Add(c int32) {
	l.Clusters[l.N] = c
	l.N++
}

// Place returns the slot of a listed cluster. It does not branch, because the
// list is seldom in the cache and the misses of several rows should overlap.
func (l *List) Place(c int32) (slot int) {
	for j := Slots - 1; j >= 0; j-- {
		if l.Clusters[j] == c {
			slot = j
		}
	}
	return slot
}

// Table is the lists of this rank's rows, or of some of them.
type Table struct {
	Lists []List

	partition *cluster.Partition
	config    search.Config
	chosen    bool    // the lists are those of rows, and not one for each row
	rows      []int32 // ascending
	fresh     bool    // no listed pair has been scored yet
	leaders   layout.Leaders
	scorer    score.Scorer
}

// New returns an empty list for each row of a partition. Only usable rows get proposals.
func New(p *cluster.Partition, config search.Config) *Table {
	return &Table{
		Lists: machine.Filled(p.Threads, len(p.Labels), List{}), partition: p, config: config, fresh: true,
		scorer: score.Scorer{Kernels: config.Kernels, Threads: p.Threads, Scratch: p.Scratch},
	}
}

// Choose has the next proposal make a list for each of some rows, which may have no weight.
func (t *Table) Choose(rows []int32) {
	t.chosen = true
	t.rows = rows
	t.Lists = t.Lists[:len(rows)]
}

// row returns the row of a list.
func (t *Table) row(list int) int {
	if t.chosen {
		return int(t.rows[list])
	}
	return list
}

// Score brings the similarities up to date: all of new lists, and otherwise those to the changed clusters.
func (t *Table) Score(ctx context.Context, changed []int32) {
	p := t.partition
	stale := slices.Repeat([]bool{t.fresh}, len(p.Centroids))
	for _, c := range changed {
		stale[c] = true
	}
	t.scorer.Pairs.Fill(p.Threads, len(t.Lists), len(p.Centroids), func(sink *machine.Sink[int32], lo, hi int) {
		for j := lo; j < hi; j++ {
			for _, c := range t.Lists[j].Clusters[:t.Lists[j].N] {
				if stale[c] {
					sink.Add(c, int32(j))
				}
			}
		}
	})
	t.scorer.Score(ctx, &p.Rows, p.Terms.Dim(), p.Centroids, t.locate, func(c int32, lists []int32, similarities []float32) {
		for at, j := range lists {
			list := &t.Lists[j]
			list.Scores[list.Place(c)] = similarities[at]
		}
	})
	t.fresh = false
}

func (t *Table) locate(room []kernels.Span, lists []int32) []kernels.Span {
	room = room[:len(lists)]
	for at, j := range lists { // The cache misses of this loop overlap.
		list := &t.Lists[j]
		room[at] = kernels.Span{Start: list.start, End: list.start + int64(list.length)}
	}
	return room
}

// Worth is what a row adds to a cluster by Hartigan's rule, for each unit of its weight w. That is
// (|S + wx| − |S|) / w, for a sum S of the given norm and a unit row x with the given similarity to it.
// For a negative w it is what S loses when the row leaves. The form does not cancel.
func Worth(norm float64, similarity float32, w float64) float64 {
	cross := float64((norm + norm) * float64(similarity))
	after := math.Sqrt(max(0, float64(norm*norm)+float64(w*(cross+w))))
	return (cross + w) / (after + norm)
}
