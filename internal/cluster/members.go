package cluster

import (
	"context"
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/layout"
)

// Member is a usable row of a cluster, from any rank.
type Member struct {
	Row    layout.Vector
	Weight float32
	Marked bool

	rank, place int32 // where the row is at home
}

// visit is the state of one call of Visit.
type visit struct {
	partition *Partition
	rows      machine.Buckets[int32] // this rank's, by cluster
	received  map[int32][]Member     // other ranks', for the clusters of this round
	members   [][]Member             // scratch of each worker
	marked    []bool                 // of this rank's rows
	foreign   [][]Member             // the other ranks' rows that each worker has marked
}

// Visit calls body with the members of each wanted cluster, in the
// order of the rows. That is on the rank that owns the cluster, and on several goroutines. It returns
// which of this rank's rows body has marked. If ctx ends, some clusters are left out. Collective.
func (p *Partition) Visit(ctx context.Context, wanted []bool, body func(worker int, c int32, members []Member)) (marked []bool) {
	v := &visit{partition: p, members: make([][]Member, p.Threads), foreign: make([][]Member, p.Threads), marked: make([]bool, len(p.Labels))}
	v.rows.Fill(p.Threads, len(p.Labels), len(p.Centroids), func(sink *machine.Sink[int32], lo, hi int) {
		for i := lo; i < hi; i++ {
			if c := p.Labels[i]; c >= 0 && wanted[c] && p.Usable(i) {
				sink.Add(c, int32(i))
			}
		}
	})
	rounds := p.roundsFor(len(p.Rows.Values))
	for round := range rounds {
		first, end := machine.Share(len(p.Centroids), round, rounds)
		v.exchangeRows(ctx, int32(first), int32(end))
		machine.Until(ctx, p.summers(), end-first, 1, func(worker, at, _ int) {
			if c := int32(first + at); p.owner(c) == p.Group.Rank() {
				v.callBody(worker, c, body)
			}
		})
	}
	v.returnMarks()
	return v.marked
}

// exchangeRows sends the rows of a range of clusters to their owners. Collective.
func (v *visit) exchangeRows(ctx context.Context, first, end int32) {
	p := v.partition
	out := make([][]int32, p.Group.Size())
	for c := first; c < end && ctx.Err() == nil; c++ {
		owner := p.owner(c)
		if owner == p.Group.Rank() {
			continue
		}
		for _, i := range v.rows.Of(c) {
			weight := math.Float32bits(float32(p.Weight(int(i))))
			out[owner] = appendVector(append(out[owner], c, i, int32(weight)), p.Rows.Vector(int(i)))
		}
	}
	in := ranks.Exchange(p.Group, out)
	v.received = map[int32][]Member{}
	for rank, message := range in {
		for len(message) > 0 {
			c := message[0]
			m := Member{rank: int32(rank), place: message[1], Weight: math.Float32frombits(uint32(message[2]))}
			m.Row, message = readVector(message[3:])
			v.received[c] = append(v.received[c], m)
		}
	}
}

// callBody puts this rank's rows of a cluster between those of the lower and the higher ranks.
func (v *visit) callBody(worker int, c int32, body func(worker int, c int32, members []Member)) {
	p, here := v.partition, int32(v.partition.Group.Rank())
	members, received := v.members[worker][:0], v.received[c]
	for len(received) > 0 && received[0].rank < here {
		members = append(members, received[0])
		received = received[1:]
	}
	for _, i := range v.rows.Of(c) {
		members = append(members, Member{Row: p.Rows.Vector(int(i)), Weight: float32(p.Weight(int(i))), rank: here, place: i})
	}
	members = append(members, received...)
	v.members[worker] = members
	if len(members) == 0 {
		return
	}
	body(worker, c, members)
	for _, m := range members {
		if m.Marked && m.rank == here {
			v.marked[m.place] = true
		} else if m.Marked {
			v.foreign[worker] = append(v.foreign[worker], Member{rank: m.rank, place: m.place})
		}
	}
}

// returnMarks tells each rank which of its rows the others have marked. Collective.
func (v *visit) returnMarks() {
	out := make([][]int32, v.partition.Group.Size())
	for _, members := range v.foreign {
		for _, m := range members {
			out[m.rank] = append(out[m.rank], m.place)
		}
	}
	in := ranks.Exchange(v.partition.Group, out)
	for _, places := range in {
		for _, i := range places {
			v.marked[i] = true
		}
	}
}
