package cluster

import (
	"cmp"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// candidate is a row in a contest across ranks.
type candidate struct {
	key  float64
	row  int64
	hash uint64
}

// Lowest returns up to n distinct usable rows with the lowest finite keys, in
// order. key is called on several goroutines, and may return +Inf for a row that
// it knows to be above bar. Collective.
func (d *Data) Lowest(n int, key func(i int, bar float64) float64) []int64 {
	workers := min(d.Threads, 1+d.Rows.Rows()/(8*n+1024))
	lists := make([][]candidate, workers)
	machine.Each(workers, func(w int) {
		var list []candidate
		bar := math.Inf(1)
		for i, hi := machine.Share(d.Rows.Rows(), w, workers); i < hi; i++ {
			if !d.Usable(i) {
				continue
			}
			if k := key(i, bar); k < bar {
				list = append(list, candidate{k, d.First + int64(i), d.Hash(i)})
			}
			if len(list) >= 2*n+64 {
				list = firstDistinct(list, n)
				if len(list) == n {
					bar = list[n-1].key
				}
			}
		}
		lists[w] = firstDistinct(list, n)
	})
	var rows []int64
	for _, c := range firstDistinct(ranks.All(d.Group, firstDistinct(slices.Concat(lists...), n)), n) {
		rows = append(rows, c.row)
	}
	return rows
}

// firstDistinct sorts the list, and keeps the first n rows that are no copy of an earlier one.
func firstDistinct(list []candidate, n int) []candidate {
	slices.SortFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.row, b.row)) })
	seen := make(map[uint64]bool, min(n, len(list)))
	return slices.DeleteFunc(list, func(c candidate) bool {
		drop := len(seen) == n || seen[c.hash]
		if !drop {
			seen[c.hash] = true
		}
		return drop
	})
}

// IsCentroid reports whether a row's similarity is 1, but for rounding.
func (d *Data) IsCentroid(i int, similarity float32) bool {
	return 1-float64(similarity) <= math.Ldexp(float64(d.Rows.Offsets[i+1]-d.Rows.Offsets[i]+16), -23)
}

// Empty counts the clusters that have no usable row.
func (p *Partition) Empty() (n int) {
	for _, size := range p.Sizes {
		if size == 0 {
			n++
		}
	}
	return n
}

// WorstServed returns a row for each empty cluster, as far as there are any
// that differ from their centroid and are not alone with it: the least similar first. Collective.
func (p *Partition) WorstServed(similarities []float32) []int64 {
	empty := p.Empty()
	if empty == 0 {
		return nil
	}
	return p.Lowest(empty, func(i int, _ float64) float64 {
		if own := p.Labels[i]; own >= 0 && p.Sizes[own] < 2 || p.IsCentroid(i, similarities[i]) {
			return math.Inf(1)
		}
		return float64(similarities[i])
	})
}

// Refill moves one of the rows to each empty cluster, while they last. Collective.
func (p *Partition) Refill(rows []int64) {
	if len(rows) == 0 {
		return
	}
	labels := slices.Clone(p.Labels)
	for c, size := range p.Sizes {
		if size == 0 && len(rows) > 0 {
			if i, here := p.Local(rows[0]); here {
				labels[i] = int32(c)
			}
			rows = rows[1:]
		}
	}
	p.moveTo(labels)
}
