package refine

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// leaderSlots is how long a list from the leaders is. Longer ones cost time, and
	// hardly gain where the leaders can be trusted.
	leaderSlots = 4
	// A rival is listed if its estimate is at least listShare of the best rival's.
	listShare = 0.4
	// leastRecall is the share of rows whose own cluster the leaders must find, to be trusted.
	leastRecall = 0.99
	// mostExactWork is the most clusters times terms a row for an exact proposal. It
	// skips nothing, and beyond this costs more than all other steps of a fit together.
	mostExactWork = 1 << 17
)

// propose gives every row a new list. The terms' leaders make it cheaply where a
// few terms decide a similarity. Where they do not, as in dense rows, they miss
// even the rows' own clusters, and an exact search takes over if it can be afforded. Collective.
func (r *Refiner) propose(ctx context.Context) {
	r.fresh = true
	centroids := slices.Clone(r.partition.Centroids)
	for c, norm := range r.partition.Norms {
		if norm == 0 { // Every row would gain by joining it, and all would lose by doing so together.
			centroids[c] = layout.Vector{}
		}
	}
	recall := r.proposeLeaders(ctx, centroids)
	affordable := r.partition.Entries/r.partition.Total*int64(len(centroids)) <= mostExactWork
	if recall < leastRecall && affordable {
		r.proposeExactly(ctx, centroids)
	}
}

// proposeLeaders returns the share of rows that were proposed their own cluster. Collective.
func (r *Refiner) proposeLeaders(ctx context.Context, centroids []layout.Vector) (recall float64) {
	p := r.partition
	machine.Must(r.leaders.Build(p.Terms.Dim(), centroids, p.Signed, p.Threads))
	const batch = 256
	tallies := make([]kernels.Tally, p.Threads)
	var missed atomic.Int64
	machine.Until(ctx, p.Threads, len(r.lists), batch, func(w, lo, hi int) {
		var spans [batch]kernels.Span
		var proposals [batch]kernels.Shortlist
		for i := lo; i < hi; i++ {
			spans[i-lo] = p.Rows.Span(i)
		}
		machine.Must(r.config.Kernels.Propose(proposals[:], &r.leaders, &tallies[w], p.Rows.Entries(), spans[:hi-lo]))
		var misses int64
		for i := lo; i < hi; i++ {
			proposal := &proposals[i-lo]
			r.list(i, leaderSlots, proposal.Vectors[:], proposal.Estimates[:])
			if own := p.Labels[i]; own >= 0 && p.Usable(i) && !slices.Contains(proposal.Vectors[:], own) {
				misses++
			}
		}
		missed.Add(misses)
	})
	_, misses := ranks.Place(p.Group, int(missed.Load()))
	return 1 - float64(misses)/float64(max(p.Members(), 1))
}

// proposeExactly lists each row's most similar centroids.
func (r *Refiner) proposeExactly(ctx context.Context, centroids []layout.Vector) {
	p := r.partition
	r.leaders = layout.Leaders{}
	n := min(slots, len(p.Centroids))
	clusters, similarities := search.Top(ctx, r.config, &p.Rows, p.Terms.Dim(), centroids, n)
	p.EachRange(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r.list(i, slots, clusters[i*n:][:n], similarities[i*n:][:n])
		}
	})
}

// list sets a row's list to its own cluster and the best of the proposed ones.
func (r *Refiner) list(i, most int, proposed []int32, estimates []float32) {
	p := r.partition
	list, own := &r.lists[i], p.Labels[i]
	list.reset(p.Rows.Span(i))
	if !p.Usable(i) {
		return
	}
	if own >= 0 {
		list.add(own)
	}
	least := float32(-2)
	for j, c := range proposed {
		if c < 0 || int(list.n) == most || estimates[j] < least {
			break
		}
		if c != own {
			list.add(c)
			least = max(least, min(estimates[j], listShare*estimates[j]))
		}
	}
}
