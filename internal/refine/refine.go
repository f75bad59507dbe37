// Package refine improves a partition by Hartigan's rule, on shortlists.
//
// Plain k-means stalls on short rows, because each is held by its own part of
// its centroid. Take the unit rows a, b and c, where a shares no term with the
// others, and b·c is 0.5. In the partition {a, b}, {c}, row b has similarity 0.71
// to its centroid and 0.5 to c, so it stays. But the objective is the sum of
// the lengths of the clusters' sums: leaving {a, b} loses 1.41 − 1, and joining
// {c} gains 1.73 − 1. Hartigan's rule moves a row when the gain exceeds the loss.
//
// A round need not be exact, since exact iterations finish every fit. So each row
// has a short list of likely clusters, and a round goes in steps:
//
//  1. Propose new lists, in some rounds only.
//  2. Score the listed pairs whose cluster has changed.
//  3. Move most of the rows that gain, and drop hopeless rivals from the lists.
package refine

import (
	"context"
	"math"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/shortlist"
)

const (
	// moveShare of the rows that would gain move in a round. If all did, rows
	// that want each other's clusters would swap for ever.
	moveShare = 0.9
	// A round that loses is undone and halves that share, up to maxSetbacks times.
	maxSetbacks = 4
	// A rival stays listed while it gains keepShare of what the row would lose.
	keepShare = 0.75
	// Lists serve for up to listRounds, or just one if it moves upheavalShare of the rows.
	listRounds, upheavalShare = 4, 0.3
	// Rounds on the last lists are cheap, and go on down to closingShare of the tolerance.
	closingShare = 0.1
	// Lists that take in the rest of the rows after a sample are the last, if under calmShare of the rows move.
	calmShare = 0.02
)

// Progress is where refinement stands. With the labels and the lists, it decides all that follows.
type Progress struct {
	Tol      float64 // new lists must raise the objective by more than this share
	Setbacks int
	// SinceProposal counts the rounds on the present lists; at 0, new ones are due.
	SinceProposal int
	// Closing says that new lists no longer pay, and the present ones are being worked off.
	Closing bool
}

// Refiner runs rounds on a partition.
type Refiner struct {
	partition *cluster.Partition
	progress  *Progress
	config    search.Config
	refill    bool // empty clusters

	table *shortlist.Table // A list that is not empty has its row's own cluster, if the row has one.
	next  []int32          // the labels that the round chose
}

// New returns a refiner that carries on from progress, and keeps it up to date.
func New(p *cluster.Partition, config search.Config, progress *Progress, refill bool) *Refiner {
	return &Refiner{partition: p, progress: progress, config: config, refill: refill}
}

// allocate makes room for the lists, unless there is some.
func (r *Refiner) allocate() {
	if r.table == nil {
		r.table = shortlist.New(r.partition, r.config)
		r.next = machine.Uncleared[int32](len(r.partition.Labels))
	}
}

// Free gives back the memory of the lists. The next round must be one that proposes new ones.
func (r *Refiner) Free() { *r = *New(r.partition, r.config, r.progress, r.refill) }

// Outcome describes a round.
type Outcome struct {
	Changed int   // clusters that had changed before it
	Moved   int64 // rows
	Last    bool  // more rounds would not repay their cost
}

// Round runs one round, with stream as the seed of its draws. If ctx ends on some
// rank, it reports false, and the partition is as it was. Collective.
func (r *Refiner) Round(ctx context.Context, stream uint64) (Outcome, bool) {
	p := r.partition
	r.allocate()
	proposing, changed := r.progress.SinceProposal == 0, p.TakeChanged()
	if proposing {
		r.propose(ctx)
	}
	r.table.Score(ctx, changed)
	cancelled := ranks.Any(p.Group, ctx.Err() != nil)
	if cancelled {
		return Outcome{}, false
	}
	var refills []int64
	if proposing && r.refill && p.Empty() > 0 { // Only now has every row a score.
		refills = p.WorstServed(r.ownSimilarities())
	}
	before, members := p.Objective(), p.Members()
	wanted, moved := r.choose(stream)
	p.MoveTo(r.next)
	p.Refill(refills)
	for _, row := range refills {
		if i, here := p.Local(row); here {
			r.table.Lists[i].N = 0 // Its new cluster is not on it.
		}
	}
	r.progress.SinceProposal++
	gain := p.Objective() - before
	if gain <= 0 && wanted > 0 {
		p.Undo()
		r.progress.Setbacks++
		return Outcome{Changed: len(changed), Last: r.progress.Setbacks > maxSetbacks}, true
	}
	newcomers := p.Members() - members
	return Outcome{Changed: len(changed), Moved: moved, Last: r.schedule(gain/before, moved-newcomers, newcomers > members)}, true
}

// schedule decides what follows a round that gained the given share, and moved some rows from one cluster to
// another. grown says that most rows have only now joined a cluster. It reports whether the round was the last.
func (r *Refiner) schedule(gain float64, moved int64, grown bool) (last bool) {
	s, rows := r.progress, float64(r.partition.UsableRows)
	onNewLists, spent := s.SinceProposal == 1, !(gain > s.Tol)
	if grown && float64(moved) < calmShare*rows {
		s.Closing = true
		return false
	}
	upheaval := onNewLists && (grown || float64(moved) > upheavalShare*rows)
	s.Closing = s.Closing || spent && onNewLists
	if s.Closing {
		return !(gain > closingShare*s.Tol)
	}
	if spent || upheaval || s.SinceProposal >= listRounds {
		s.SinceProposal = 0
	}
	return false
}

// choose sets next, and counts the rows that would gain by moving and those that do. Collective.
func (r *Refiner) choose(stream uint64) (wanted, moved int64) {
	p := r.partition
	share := math.Ldexp(moveShare, -r.progress.Setbacks)
	return p.Sum(func(lo, hi int) (wanted, moved int64) {
		copy(r.next[lo:hi], p.Labels[lo:hi])
		for i := lo; i < hi; i++ {
			if r.table.Lists[i].N == 0 {
				continue
			}
			own := p.Labels[i]
			if best := r.bestMove(i); best != own {
				wanted++
				if own < 0 || machine.Uniform(p.Random(stream, i)) < share {
					r.next[i] = best
					moved++
				}
			}
		}
		return wanted, moved
	})
}

// bestMove returns the listed cluster that a row does best in, and prunes its list.
func (r *Refiner) bestMove(i int) (best int32) {
	p := r.partition
	list, own, weight := &r.table.Lists[i], p.Labels[i], p.Weight(i)
	loss := math.Inf(-1)
	if own >= 0 {
		if p.Sizes[own] == 1 {
			return own
		}
		loss = shortlist.Worth(p.Norms[own], list.Scores[list.Place(own)], -weight)
	}
	const rounding = 1e-6 // of a similarity, which must not pass for a gain
	best, most, kept := own, loss+rounding, 0
	for j, c := range list.Clusters[:list.N] {
		similarity, keep := list.Scores[j], c == own
		if !keep && p.Norms[c] > 0 {
			gain := shortlist.Worth(p.Norms[c], similarity, weight)
			keep = gain >= min(loss, keepShare*loss)
			if gain > most {
				best, most = c, gain
			}
		}
		if keep {
			list.Clusters[kept], list.Scores[kept] = c, similarity
			kept++
		}
	}
	list.N = int32(kept)
	if kept == 1 { // With no choice left, it needs no score.
		list.N = 0
	}
	return best
}

// ownSimilarities returns each row's similarity to its own centroid, or 0 if it has none.
func (r *Refiner) ownSimilarities() []float32 {
	p := r.partition
	similarities := make([]float32, len(r.table.Lists))
	p.EachRange(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if list := &r.table.Lists[i]; list.N > 0 && p.Labels[i] >= 0 {
				similarities[i] = list.Scores[list.Place(p.Labels[i])]
			}
		}
	})
	return similarities
}
