package census

import (
	"cmp"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// This file picks typical rows that differ. The rows that are closest to a centroid are often nearly the same
// sentence. So after the closest, each pick is the row whose similarity leads most over its likeness to any earlier pick.

// entrant is a row that may be picked.
type entrant struct {
	row        int64 // across ranks
	cluster    int32
	similarity float32
}

// contender is an entrant with its entries.
type contender struct {
	entrant
	terms  []int32
	values []float32
}

// shortlist is a cluster's closest rows, best first.
type shortlist []contender

// offer enters a row, unless the list has so many better rows. Copies of one row, which have one similarity, do not crowd out the rest.
func (s shortlist) offer(c contender, most int) shortlist {
	at, _ := slices.BinarySearchFunc(s, c, func(a, b contender) int {
		return cmp.Or(cmp.Compare(b.similarity, a.similarity), cmp.Compare(a.row, b.row))
	})
	if at >= most || at >= store.TypicalRows && s[at-store.TypicalRows].similarity == c.similarity {
		return s
	}
	return slices.Insert(s[:min(len(s), most-1)], at, c)
}

// typical returns each cluster's picks, as far as they are rows of this rank. Collective.
func (t *taker) typical(similarities []float32) [][]int32 {
	const inAll, fewest, most = 200_000, 12, 96
	k := len(t.centroids)
	length := min(max(inAll/k, fewest), most)
	lists := make([]shortlist, k)
	fill := func(c int, list shortlist) shortlist {
		for _, i := range t.members.Of(int32(c)) {
			if len(list) < length || similarities[i] > list[length-1].similarity {
				terms, values := t.Rows.Row(int(i))
				list = list.offer(contender{entrant{t.First + int64(i), int32(c), similarities[i]}, terms, values}, length)
			}
		}
		return list
	}
	listOf := fill
	if t.Group.Size() > 1 {
		for c := range lists {
			lists[c] = fill(c, nil)
		}
		lists = t.withOtherRanks(lists, length)
		listOf = func(c int, _ shortlist) shortlist { return lists[c] }
	}
	picks := make([][]int32, k)
	machine.For(t.Threads, k, 1+k/(64*t.Threads), func(_, lo, hi int) {
		var list shortlist
		for c := lo; c < hi; c++ {
			list = listOf(c, list[:0])
			for _, pick := range t.pick(list) {
				if row := pick.row - t.First; row >= 0 && row < int64(t.Rows.Rows()) {
					picks[c] = append(picks[c], int32(row))
				}
			}
		}
	})
	return picks
}

// withOtherRanks merges the shortlists of all ranks. Collective.
func (t *taker) withOtherRanks(mine []shortlist, length int) []shortlist {
	var entrants []entrant
	var lengths, terms []int32
	var values []float32
	for _, list := range mine {
		for _, c := range list {
			entrants, lengths = append(entrants, c.entrant), append(lengths, int32(len(c.terms)))
			terms, values = append(terms, c.terms...), append(values, c.values...)
		}
	}
	entrants, lengths = ranks.All(t.Group, entrants), ranks.All(t.Group, lengths)
	terms, values = ranks.All(t.Group, terms), ranks.All(t.Group, values)
	all := make([]shortlist, len(mine))
	for at, e := range entrants {
		n := lengths[at]
		all[e.cluster] = all[e.cluster].offer(contender{e, terms[:n], values[:n]}, length)
		terms, values = terms[n:], values[n:]
	}
	return all
}

// pick moves the picks to the front of a list, and returns them. It takes them from the best third, since the list may be a whole cluster.
func (t *taker) pick(list shortlist) shortlist {
	if len(list) <= store.TypicalRows {
		return list
	}
	list = list[:max(len(list)/3, store.TypicalRows)]
	likeness := make([]float32, len(list))
	for picked := 1; picked < store.TypicalRows; picked++ {
		best := picked
		for at := picked; at < len(list); at++ {
			likeness[at] = max(likeness[at], t.cosine(&list[picked-1], &list[at]))
			if list[at].similarity-likeness[at] > list[best].similarity-likeness[best] {
				best = at
			}
		}
		list[picked], list[best] = list[best], list[picked]
		likeness[picked], likeness[best] = likeness[best], likeness[picked]
	}
	return list[:store.TypicalRows]
}

// cosine relies on the entries being in the order of their columns.
func (t *taker) cosine(a, b *contender) (sum float32) {
	columns := t.Terms.Columns
	for i, j := 0, 0; i < len(a.terms) && j < len(b.terms); {
		switch {
		case a.terms[i] == b.terms[j]:
			sum += float32(a.values[i] * b.values[j])
			i, j = i+1, j+1
		case columns[a.terms[i]] < columns[b.terms[j]]:
			i++
		default:
			j++
		}
	}
	return sum
}
