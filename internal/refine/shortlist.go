package refine

import (
	"slices"

	"github.com/sivf-go/kmeans/kernels"
)

// slots is the most clusters on a row's list, its own among them.
const slots = 6

// shortlist is the clusters that a row chooses from. Unless it is empty, it has
// the row's own cluster, if the row has one.
type shortlist struct {
	start        int64 // With its row's place beside it, a list and its row take one cache miss to find.
	length, n    int32
	clusters     [slots]int32
	similarities [slots]float32
}

func (l *shortlist) reset(row kernels.Span) {
	l.start = row.Start
	l.length = int32(row.End - row.Start)
	l.n = 0
}

func (l *shortlist) has(c int32) bool { return slices.Contains(l.clusters[:l.n], c) }

func (l *shortlist) add(c int32) {
	l.clusters[l.n] = c
	l.n++
}

// place returns the slot of a listed cluster. It does not branch, because the
// list is seldom in the cache and the misses of several rows should overlap.
func (l *shortlist) place(c int32) (slot int) {
	for j := slots - 1; j >= 0; j-- {
		if l.clusters[j] == c {
			slot = j
		}
	}
	return slot
}

// Lists encodes this rank's lists: for each row a count, and as many clusters.
// It is empty if the next round makes new ones.
func (r *Refiner) Lists() (encoded []int32) {
	for i := 0; r.progress.SinceProposal > 0 && i < len(r.lists); i++ {
		list := &r.lists[i]
		encoded = append(append(encoded, list.n), list.clusters[:list.n]...)
	}
	return encoded
}

// RestoreLists takes in the Lists of all ranks, and reports whether they are sound.
func (r *Refiner) RestoreLists(encoded []int32) (ok bool) {
	p := r.partition
	r.allocate()
	for row := int64(0); r.progress.SinceProposal > 0 && row < p.Total; row++ {
		if len(encoded) == 0 || uint(encoded[0]) > uint(min(slots, len(encoded)-1)) {
			return false
		}
		clusters := encoded[1:][:encoded[0]]
		encoded = encoded[1+len(clusters):]
		i, here := p.Local(row)
		if !here || len(clusters) == 0 {
			continue
		}
		r.lists[i].reset(p.Rows.Span(i))
		for _, c := range clusters {
			if uint(c) >= uint(len(p.Centroids)) || r.lists[i].has(c) {
				return false
			}
			r.lists[i].add(c)
		}
		if !p.Usable(i) {
			return false
		}
	}
	return len(encoded) == 0
}
