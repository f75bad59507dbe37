// Package balance moves rows so that the sizes of all clusters keep limits.
//
// Take two clusters of at most two rows each, where a, b and c all do best in the first. Row c would
// lose least by going to the second, so it goes. Its terms then draw that centroid its way, and
// in the next round a row that is like c may follow it, in exchange for another.
//
// Each round seats all rows anew, and so ends within the limits, whatever it began with:
//
//  1. Each row gets a shortlist, and offers for each listed cluster its worth by Hartigan's rule.
//  2. An auction seats the rows (package auction). Some are priced out of their whole list.
//  3. Those get new lists of the clusters that still have room, and bid again.
//  4. Any that are left have nothing in common with those clusters, and are dealt out.
//
// Rank 0 holds the auctions, so that their result does not depend on the ranks.
package balance

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/balance/auction"
	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/shortlist"
)

const (
	// A round has up to mostAuctions, while each seats leastSeated of its rows.
	mostAuctions, leastSeated = 4, 0.1
	// A rival is listed if its estimate is at least listShare of the best rival's.
	listShare = 0.15
)

// Progress is where balancing stands. With the labels, it decides all that follows.
type Progress struct {
	Rounds     int  // that are done
	ExactLists bool // the first round found that the terms' leaders cannot be trusted
}

// Balancer runs rounds on a partition.
type Balancer struct {
	partition *cluster.Partition
	progress  *Progress
	sizes     Range
	relocate  bool    // clusters may change their subjects
	rows      []int32 // this rank's that are not empty

	table   *shortlist.Table
	auction auction.Auction
}

// New returns a balancer that carries on from progress, and keeps it up to date. With relocate, the
// first round may give a cluster another subject. The rounds leave no cluster without a row.
func New(p *cluster.Partition, config search.Config, sizes Range, progress *Progress, relocate bool) *Balancer {
	b := &Balancer{partition: p, progress: progress, sizes: sizes, relocate: relocate, table: shortlist.New(p, config)}
	b.auction.Threads = p.Threads
	b.sizes.Least = max(sizes.Least, 1)
	b.rows = make([]int32, 0, len(p.Labels))
	for i, peak := range p.Rows.Peaks {
		if peak > 0 {
			b.rows = append(b.rows, int32(i))
		}
	}
	return b
}

// round is the state of one call of seatAll.
type round struct {
	labels  []int32         // of this rank's rows; -1 until a row is seated
	waiting []int32         // this rank's rows that have no seat yet
	all     int64           // those of all ranks
	seats   []auction.Seats // that each cluster has left
}

// Round seats all rows anew, with stream as the seed of its draws, and returns how many moved.
// If ctx ends on some rank, it reports false, and the partition is as it was. Collective.
func (b *Balancer) Round(ctx context.Context, stream uint64) (moved int64, finished bool) {
	p := b.partition
	before := slices.Clone(p.Labels)
	apportioning := b.relocate && b.progress.Rounds == 0
	if apportioning {
		b.apportion(stream)
	}
	labels, finished := b.seatAll(ctx)
	if !finished {
		if apportioning {
			p.Undo()
		}
		return 0, false
	}
	p.MoveTo(labels)
	b.progress.Rounds++
	moved, _ = p.Sum(func(lo, hi int) (moved, _ int64) {
		for i := lo; i < hi; i++ {
			if labels[i] != before[i] {
				moved++
			}
		}
		return moved, 0
	})
	return moved, true
}

// seatAll returns labels that keep the limits, or false if ctx has ended on some rank. Collective.
func (b *Balancer) seatAll(ctx context.Context) (labels []int32, finished bool) {
	p := b.partition
	r := &round{
		labels: machine.Filled[int32](p.Threads, len(p.Labels), -1), waiting: b.rows,
		seats: slices.Repeat([]auction.Seats{{Least: int(b.sizes.Least), Most: int(b.sizes.Most)}}, len(p.Centroids)),
	}
	_, r.all = ranks.Place(p.Group, len(r.waiting))
	for turn := 0; turn < mostAuctions && r.all > 0; turn++ {
		closed, open := b.closedClusters(r)
		before := r.all
		if open == 0 {
			break
		}
		b.list(ctx, r.waiting, closed, turn == 0)
		finished = b.holdAuction(ctx, r, open)
		if !finished {
			return nil, false
		}
		if turn > 0 && float64(before-r.all) < leastSeated*float64(before) {
			break
		}
	}
	b.dealOut(r)
	return r.labels, true
}

// closedClusters marks those that can take none of the waiting rows, or have no centroid to judge them by. It counts the others.
func (b *Balancer) closedClusters(r *round) (closed []bool, open int32) {
	spare := r.all
	for _, seats := range r.seats {
		spare -= int64(seats.Least)
	}
	closed = make([]bool, len(r.seats))
	for c, seats := range r.seats {
		closed[c] = seats.Most == 0 || seats.Least == 0 && spare == 0 || b.partition.Norms[c] == 0
		if !closed[c] {
			open++
		}
	}
	return closed, open
}

// list makes and scores the shortlists of some rows. The leaders are judged once, on all rows and
// before any is forced out of its best cluster, since they would be right to miss such a row's. Collective.
func (b *Balancer) list(ctx context.Context, rows []int32, closed []bool, allRows bool) {
	request := shortlist.Request{Length: shortlist.Slots, Share: listShare, Closed: closed}
	judging := allRows && b.progress.Rounds == 0
	b.table.Choose(rows)
	if judging || !b.progress.ExactLists {
		misled := b.table.ProposeByLeaders(ctx, request)
		b.progress.ExactLists = judging && misled
	}
	if b.progress.ExactLists {
		b.table.ProposeExactly(ctx, request)
	}
	b.table.Score(ctx, nil)
}

// holdAuction seats the waiting rows as far as their lists allow. It reports false if ctx has ended on some rank. Collective.
func (b *Balancer) holdAuction(ctx context.Context, r *round, openClusters int32) (finished bool) {
	group := b.partition.Group
	cancelled := ranks.Any(group, ctx.Err() != nil)
	if cancelled {
		return false
	}
	b.makeOffers(r.waiting, min(openClusters, shortlist.Slots))
	offers := ranks.Gather(group, b.table.Lists)
	var seating []int32
	if group.Rank() == 0 {
		seating = b.auction.Run(ctx, offers, r.seats, firstRaise)
	}
	b.seat(r, ranks.All(group, seating))
	cancelled = ranks.Any(group, ctx.Err() != nil)
	return !cancelled
}

// seat takes in the clusters of the waiting rows of all ranks. Collective.
func (b *Balancer) seat(r *round, seating []int32) {
	first, _ := ranks.Place(b.partition.Group, len(r.waiting))
	for _, c := range seating {
		if c != auction.Out {
			r.seats[c] = auction.Seats{Least: max(r.seats[c].Least-1, 0), Most: r.seats[c].Most - 1}
			r.all--
		}
	}
	var waiting []int32
	for j, i := range r.waiting {
		r.labels[i] = seating[first+int64(j)]
		if r.labels[i] == auction.Out {
			waiting = append(waiting, i)
		}
	}
	r.waiting = waiting
}
