package shortlist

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
	// leastRecall is the share of rows whose own cluster the leaders must find, to be trusted.
	leastRecall = 0.99
	// mostExactWork is the most clusters times terms a row for an exact proposal. It
	// skips nothing, and beyond this costs more than all other steps of a fit together.
	mostExactWork = 1 << 17
)

// Request says what lists to make. Each has its row's own cluster, unless that is closed, and then the best rivals.
type Request struct {
	Length int     // of a list, at most
	Share  float32 // of the best rival's estimate, that a listed rival must reach
	Closed []bool  // the clusters that may not be listed; nil for none
}

func (r *Request) isOpen(c int32) bool { return c >= 0 && (r.Closed == nil || !r.Closed[c]) }

// candidates is the centroids that a proposal picks from.
type candidates struct {
	clusters []int32
	vectors  []layout.Vector
}

func (t *Table) candidates(r *Request) (open candidates) {
	k := len(t.partition.Centroids)
	open = candidates{make([]int32, 0, k), make([]layout.Vector, 0, k)}
	for c, centroid := range t.partition.Centroids {
		if t.partition.Norms[c] == 0 { // Every row would gain by joining it, and all would lose by doing so together.
			centroid = layout.Vector{}
		}
		if r.isOpen(int32(c)) {
			open.clusters = append(open.clusters, int32(c))
			open.vectors = append(open.vectors, centroid)
		}
	}
	return open
}

// ProposeByLeaders makes new lists from the terms' leaders, which is cheap and good where a few terms decide
// a similarity. Where they do not, as in dense rows, the leaders miss even the rows' own clusters. It
// reports whether they did, and ProposeExactly can be afforded. Collective.
func (t *Table) ProposeByLeaders(ctx context.Context, r Request) (misled bool) {
	p, open := t.partition, t.candidates(&r)
	t.fresh = true
	machine.Must(t.leaders.Build(p.Terms.Dim(), open.vectors, p.Signed, p.Threads))
	const batch = 256
	tallies := make([]kernels.Tally, p.Threads)
	var missed atomic.Int64
	machine.Until(ctx, p.Threads, len(t.Lists), batch, func(w, lo, hi int) {
		var spans [batch]kernels.Span
		var proposals [batch]kernels.Shortlist
		for j := lo; j < hi; j++ {
			spans[j-lo] = p.Rows.Span(t.row(j))
		}
		machine.Must(t.config.Kernels.Propose(proposals[:], &t.leaders, &tallies[w], p.Rows.Entries(), spans[:hi-lo]))
		var misses int64
		for j := lo; j < hi; j++ {
			i, proposal := t.row(j), &proposals[j-lo]
			open.renumber(proposal.Vectors[:])
			t.fill(j, &r, proposal.Vectors[:], proposal.Estimates[:])
			if own := p.Labels[i]; own >= 0 && p.Usable(i) && !slices.Contains(proposal.Vectors[:], own) {
				misses++
			}
		}
		missed.Add(misses)
	})
	_, misses := ranks.Place(p.Group, int(missed.Load()))
	recall := 1 - float64(misses)/float64(max(p.Members(), 1))
	affordable := p.Entries/p.Total*int64(len(p.Centroids)) <= mostExactWork
	return recall < leastRecall && affordable
}

// ProposeExactly makes new lists of each row's most similar centroids. Some cluster must be open.
func (t *Table) ProposeExactly(ctx context.Context, r Request) {
	p, open := t.partition, t.candidates(&r)
	t.fresh = true
	t.leaders = layout.Leaders{}
	rows, n := &p.Rows, min(Slots, len(open.vectors))
	if t.chosen && len(t.rows) < len(p.Labels) {
		rows = p.Rows.Take(t.rows, p.Threads)
	}
	proposed, similarities := search.Top(ctx, t.config, rows, p.Terms.Dim(), open.vectors, n)
	machine.Until(ctx, p.Threads, len(t.Lists), 1<<12, func(_, lo, hi int) {
		open.renumber(proposed[lo*n : hi*n])
		for j := lo; j < hi; j++ {
			t.fill(j, &r, proposed[j*n:][:n], similarities[j*n:][:n])
		}
	})
}

// renumber turns places among the candidates into clusters.
func (open candidates) renumber(places []int32) {
	for at, place := range places {
		if place >= 0 {
			places[at] = open.clusters[place]
		}
	}
}

// fill sets a list to its row's own cluster and the best of the proposed ones.
func (t *Table) fill(j int, r *Request, proposed []int32, estimates []float32) {
	p, i := t.partition, t.row(j)
	list, own := &t.Lists[j], p.Labels[i]
	list.Reset(p.Rows.Span(i))
	if !t.chosen && !p.Usable(i) {
		return
	}
	if r.isOpen(own) {
		list.Add(own)
	}
	least := float32(-2)
	for at, c := range proposed {
		if c < 0 || int(list.N) == r.Length || estimates[at] < least {
			break
		}
		if c != own {
			list.Add(c)
			least = max(least, min(estimates[at], r.Share*estimates[at]))
		}
	}
}
