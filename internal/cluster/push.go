package cluster

import (
	"slices"
)

// A partition can be pushed: each sum then has a share of its last change added once more. Borders
// that creep one way for many iterations get there in far fewer against such centroids. The push is
// in integers like the sum, so the next move takes it away again without a trace.

// leastToPush is the smallest cluster that is pushed. In a smaller one, a push could outweigh the rows.
const leastToPush = 64

// push is what has been added to a cluster's sum beyond its rows.
type push struct {
	terms   []int32
	amounts []int64
}

// Push is MoveTo that adds a share of each cluster's change a second time. Collective.
func (p *Partition) Push(labels []int32, share float64) {
	p.pushShare = share
	p.MoveTo(labels)
	p.pushShare = 0
	p.pushed = true
}

// Pushed reports whether the centroids are other than those of the labels.
func (p *Partition) Pushed() bool { return p.pushed }

// Relax takes away any push. Undo then still returns to the labels from before. Collective.
func (p *Partition) Relax() {
	if p.pushed {
		p.moveTo(p.Labels)
	}
}

// LabelsBeforePush returns the labels from which Push came, or nil if the partition is not pushed.
func (p *Partition) LabelsBeforePush() []int32 {
	if !p.pushed {
		return nil
	}
	return p.labelsBefore
}

// withPushed adds to some clusters those of this rank that have a push to take away, ascending.
func (p *Partition) withPushed(clusters []int32) []int32 {
	if !p.pushed {
		return clusters
	}
	for c := range p.sums {
		if len(p.sums[c].push.terms) > 0 {
			clusters = append(clusters, int32(c))
		}
	}
	slices.Sort(clusters)
	return slices.Compact(clusters)
}

// replacePush changes an adder's amounts so that they take away a sum's push, and add a share of themselves as the new one.
func (a *adder) replacePush(s *sum, share float64) {
	old := s.push
	s.push = push{}
	if share > 0 {
		distinct := 0
		for _, term := range a.touched {
			distinct += int(1 - a.marks[term])
			a.marks[term] = 1
		}
		s.push = push{make([]int32, 0, distinct), make([]int64, 0, distinct)}
		for _, term := range a.touched {
			if a.marks[term] == 1 {
				a.marks[term] = 0
				s.push.terms = append(s.push.terms, term)
				s.push.amounts = append(s.push.amounts, int64(float64(a.amounts[term])*share))
			}
		}
	}
	for j, term := range s.push.terms {
		a.add(term, s.push.amounts[j])
	}
	for j, term := range old.terms {
		a.add(term, -old.amounts[j])
	}
}

// lift returns how much longer a sum is for its push, once collect has found its new totals.
func (a *adder) lift(s *sum) float64 {
	if len(s.push.terms) == 0 {
		return 0
	}
	for j, term := range a.change.Terms {
		a.amounts[term] = a.totals[j]
	}
	unpushed := s.squares
	for j, term := range s.push.terms {
		total := a.amounts[term]
		unpushed.remove(total)
		unpushed.add([]int64{total - s.push.amounts[j]})
	}
	for _, term := range a.change.Terms {
		a.amounts[term] = 0
	}
	return s.squares.norm() - unpushed.norm()
}
