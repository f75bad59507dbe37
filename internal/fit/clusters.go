package fit

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/exact"
	"github.com/sivf-go/kmeans/internal/mem"
	"github.com/sivf-go/kmeans/internal/par"
	"github.com/sivf-go/kmeans/layout"
)

// clusters is a partition of the rows and the centroids that follow from it.
// Sums are integers, so they depend on who is in a cluster and not on how they
// got there. A cluster whose sum is zero keeps the centroid that it had.
type clusters struct {
	*data
	labels    []int32
	centroids []layout.Vector
	residues  []residues // on the rank that owns the cluster
	norms     []float64  // of the sums, in units of the heaviest row
	sizes     []int64    // usable rows
	changed   []int32    // clusters changed since it was last emptied; may repeat

	// replaced has the centroids that did not come from sums and have been
	// overwritten since it was last emptied, so that an update can be undone.
	replaced map[int32]layout.Vector

	adders  []adder
	starts  []int   // of each cluster's moves
	moves   []int32 // a row that joins, or the complement of one that leaves
	message []int32
}

func newClusters(d *data, k int) *clusters {
	return &clusters{
		data: d, labels: slices.Repeat([]int32{-1}, d.rows.Rows()), centroids: make([]layout.Vector, k),
		residues: make([]residues, k), norms: make([]float64, k), sizes: make([]int64, k),
		replaced: map[int32]layout.Vector{}, adders: make([]adder, d.threads), starts: make([]int, k+2),
	}
}

func (s *clusters) owner(c int32) int { return int(c) % s.group.Size() }

// moveTo gives the rows new labels. Work follows the rows that move and the
// clusters that they leave and join.
func (s *clusters) moveTo(labels []int32) {
	touched := s.groupMoves(labels)
	rounds := s.rounds(touched)
	for round := range rounds {
		_, hi := par.Share(len(s.centroids), round, rounds)
		n, _ := slices.BinarySearch(touched, int32(hi))
		s.update(touched[:n])
		touched = touched[n:]
	}
	s.moves = nil
}

// update applies the moves of some clusters, on all ranks.
func (s *clusters) update(touched []int32) {
	var mine, theirs []int32
	for _, c := range touched {
		if s.owner(c) == s.group.Rank() {
			mine = append(mine, c)
		} else {
			theirs = append(theirs, c)
		}
	}
	received := s.sendDeltas(theirs)
	for c := range received {
		if s.starts[c] == s.starts[c+1] {
			mine = append(mine, c)
		}
	}
	for _, c := range mine {
		s.setAside(c)
	}
	s.each(mine, func(a *adder, c int32) {
		for _, run := range received[c] {
			for _, d := range run {
				a.add(d.term, d.amount)
			}
		}
		s.apply(a, c)
	})
	s.changed = append(s.changed, mine...)
	s.shareCentroids(mine)
}

// groupMoves sorts the moves by cluster, and returns the clusters that have any.
func (s *clusters) groupMoves(labels []int32) (touched []int32) {
	clear(s.starts)
	var movers []int32
	for i, to := range labels {
		if from := s.labels[i]; from != to && s.usable(i) {
			movers = append(movers, int32(i))
			s.starts[from+2]++
			s.starts[to+2]++
		}
	}
	s.starts[1] = 0 // Label -1 has no sum.
	for c := range int32(len(s.centroids)) {
		if s.starts[c+2] > 0 {
			touched = append(touched, c)
		}
		s.starts[c+2] += s.starts[c+1]
	}
	s.moves = make([]int32, s.starts[len(s.starts)-1])
	note := func(c, move int32) {
		if c >= 0 {
			s.moves[s.starts[c+1]] = move
			s.starts[c+1]++
		}
	}
	for _, i := range movers {
		note(s.labels[i], ^i)
		note(labels[i], i)
	}
	copy(s.labels, labels)
	return touched
}

// each calls body with an adder that holds this rank's changes to the cluster.
func (s *clusters) each(list []int32, body func(a *adder, c int32)) {
	par.For(s.threads, len(list), len(list)/(64*s.threads)+1, func(w, lo, hi int) {
		a := &s.adders[w]
		if a.amounts == nil {
			a.amounts = mem.Aligned[int64](s.terms.Dim())
		}
		for _, c := range list[lo:hi] {
			a.touched = a.touched[:0]
			for _, move := range s.moves[s.starts[c]:s.starts[c+1]] {
				i, sign := int(move), int64(1)
				if move < 0 {
					i, sign = ^i, -1
				}
				a.add(0, sign)
				a.addRow(s.data, i, float64(sign)*s.weight(i)*s.one)
			}
			body(a, c)
		}
	})
}

// apply adds the adder's changes to a cluster, and leaves the adder zero.
func (s *clusters) apply(a *adder, c int32) {
	centroid := &s.centroids[c]
	s.sizes[c] += a.amounts[0]
	a.amounts[0] = 0
	room := len(s.residues[c].small) + len(a.touched)
	a.terms, a.sums = slices.Grow(a.terms[:0], room)[:room], slices.Grow(a.sums[:0], room)[:room]
	n := a.merge(*centroid, s.residues[c], s.norms[c]*s.one)
	norm := exact.Norm(a.sums[:n])
	s.norms[c], s.residues[c].small = norm/s.one, fitted(s.residues[c].small, n)
	if n == 0 {
		return
	}
	centroid.Terms, centroid.Values = fitted(centroid.Terms, n), fitted(centroid.Values, n)
	copy(centroid.Terms, a.terms)
	s.residues[c].divide(centroid.Values, a.sums[:n], norm)
}

func (s *clusters) setAside(c int32) {
	if _, have := s.replaced[c]; s.norms[c] == 0 && !have {
		s.replaced[c] = layout.Vector{Terms: slices.Clone(s.centroids[c].Terms), Values: slices.Clone(s.centroids[c].Values)}
	}
}

// undo returns to the labels and centroids from when replaced was last emptied.
func (s *clusters) undo(labels []int32) {
	s.moveTo(labels)
	for c, centroid := range s.replaced {
		if s.norms[c] == 0 {
			s.centroids[c] = centroid
		}
	}
	clear(s.replaced)
}

// objective is the sum of each row's similarity to its own centroid.
func (s *clusters) objective() (total float64) {
	for _, norm := range s.norms {
		total += norm
	}
	return float64(total * s.heaviest)
}
