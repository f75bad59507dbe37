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
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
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
	closingShare = 0.02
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
	*cluster.Partition
	*Progress
	config search.Config
	refill bool // empty clusters

	lists   []shortlist // of each row
	fresh   bool        // no listed pair has been scored yet
	next    []int32     // the labels that the round chose
	leaders layout.Leaders
	scorer  search.Scorer
}

// New returns a refiner that carries on from progress, and keeps it up to date.
func New(p *cluster.Partition, config search.Config, progress *Progress, refill bool) *Refiner {
	return &Refiner{Partition: p, Progress: progress, config: config, refill: refill, scorer: search.Scorer{Config: config}}
}

// allocate makes room for the lists, unless there is some.
func (r *Refiner) allocate() {
	if r.lists == nil {
		r.lists = machine.Aligned[shortlist](len(r.Labels))
		r.next = make([]int32, len(r.Labels))
		r.fresh = true
	}
}

// Free gives back the memory of the lists. The next round must be one that proposes new ones.
func (r *Refiner) Free() { *r = *New(r.Partition, r.config, r.Progress, r.refill) }

// Outcome describes a round.
type Outcome struct {
	Changed int   // clusters that had changed before it
	Moved   int64 // rows
	Last    bool  // more rounds would not repay their cost
}

// Round runs one round, with stream as the seed of its draws. If ctx ends on some
// rank, it reports false, and the partition is as it was.
func (r *Refiner) Round(ctx context.Context, stream uint64) (Outcome, bool) {
	r.allocate()
	proposing, changed := r.SinceProposal == 0, r.TakeChanged()
	if proposing {
		r.propose(ctx)
	}
	r.score(ctx, changed)
	if ranks.Any(r.Group, ctx.Err() != nil) {
		return Outcome{}, false
	}
	var refills []int64
	if proposing && r.refill && r.Empty() > 0 { // Only now has every row a score.
		refills = r.WorstServed(r.ownSimilarities())
	}
	before := r.Objective()
	wanted, moved := r.choose(stream)
	r.MoveTo(r.next)
	r.Refill(refills)
	for _, row := range refills {
		if i, here := r.Local(row); here {
			r.lists[i].n = 0 // Its new cluster is not on it.
		}
	}
	r.SinceProposal++
	gain := r.Objective() - before
	if gain <= 0 && wanted > 0 {
		r.Undo()
		r.Setbacks++
		return Outcome{Changed: len(changed), Last: r.Setbacks > maxSetbacks}, true
	}
	return Outcome{Changed: len(changed), Moved: moved, Last: r.schedule(gain/before, moved)}, true
}

// schedule decides what follows a round that gained the given share, and reports
// whether that was the last.
func (r *Refiner) schedule(gain float64, moved int64) (last bool) {
	onNewLists, spent := r.SinceProposal == 1, !(gain > r.Tol)
	upheaval := onNewLists && float64(moved) > upheavalShare*float64(r.UsableRows)
	if r.Closing = r.Closing || spent && onNewLists; r.Closing {
		return !(gain > closingShare*r.Tol)
	}
	if spent || upheaval || r.SinceProposal >= listRounds {
		r.SinceProposal = 0
	}
	return false
}

// score brings the similarities in the lists up to date.
func (r *Refiner) score(ctx context.Context, changed []int32) {
	stale := slices.Repeat([]bool{r.fresh}, len(r.Centroids))
	for _, c := range changed {
		stale[c] = true
	}
	r.scorer.Pairs.Fill(r.Threads, len(r.lists), len(r.Centroids), func(sink *machine.Sink[int32], lo, hi int) {
		for i := lo; i < hi; i++ {
			for _, c := range r.lists[i].clusters[:r.lists[i].n] {
				if stale[c] {
					sink.Add(c, int32(i))
				}
			}
		}
	})
	r.scorer.Score(ctx, &r.Rows, r.Terms.Dim(), r.Centroids, r.locate, func(c int32, rows []int32, similarities []float32) {
		for j, i := range rows {
			list := &r.lists[i]
			list.similarities[list.place(c)] = similarities[j]
		}
	})
	r.fresh = false
}

func (r *Refiner) locate(room []kernels.Span, rows []int32) []kernels.Span {
	room = room[:len(rows)]
	for j, i := range rows { // The cache misses of this loop overlap.
		list := &r.lists[i]
		room[j] = kernels.Span{Start: list.start, End: list.start + int64(list.length)}
	}
	return room
}

// choose sets next, and counts the rows that would gain by moving and those that do.
func (r *Refiner) choose(stream uint64) (wanted, moved int64) {
	share := math.Ldexp(moveShare, -r.Setbacks)
	return r.Sum(func(lo, hi int) (wanted, moved int64) {
		copy(r.next[lo:hi], r.Labels[lo:hi])
		for i := lo; i < hi; i++ {
			if r.lists[i].n == 0 {
				continue
			}
			own := r.Labels[i]
			if best := r.bestMove(i); best != own {
				if wanted++; own < 0 || machine.Uniform(r.Random(stream, i)) < share {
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
	list, own, weight := &r.lists[i], r.Labels[i], r.Weight(i)
	loss := math.Inf(-1)
	if own >= 0 {
		if r.Sizes[own] == 1 {
			return own
		}
		loss = lengthChange(r.Norms[own], list.similarities[list.place(own)], -weight)
	}
	const rounding = 1e-6 // of a similarity, which must not pass for a gain
	best, most, kept := own, loss+rounding, 0
	for j, c := range list.clusters[:list.n] {
		similarity, keep := list.similarities[j], c == own
		if !keep && r.Norms[c] > 0 {
			gain := lengthChange(r.Norms[c], similarity, weight)
			if keep = gain >= min(loss, keepShare*loss); gain > most {
				best, most = c, gain
			}
		}
		if keep {
			list.clusters[kept], list.similarities[kept] = c, similarity
			kept++
		}
	}
	if list.n = int32(kept); kept == 1 { // With no choice left, it needs no score.
		list.n = 0
	}
	return best
}

// lengthChange is (|S + wx| − |S|) / w, for a sum S of the given norm and a unit
// row x with the given similarity to it. For a negative w that is what S loses
// when the row leaves. The form does not cancel.
func lengthChange(norm float64, similarity float32, w float64) float64 {
	cross := float64((norm + norm) * float64(similarity))
	after := math.Sqrt(max(0, float64(norm*norm)+float64(w*(cross+w))))
	return (cross + w) / (after + norm)
}

// ownSimilarities returns each row's similarity to its own centroid, or 0 if it has none.
func (r *Refiner) ownSimilarities() []float32 {
	similarities := make([]float32, len(r.lists))
	r.EachRange(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if list := &r.lists[i]; list.n > 0 && r.Labels[i] >= 0 {
				similarities[i] = list.similarities[list.place(r.Labels[i])]
			}
		}
	})
	return similarities
}
