package refine

import (
	"context"

	"github.com/sivf-go/kmeans/internal/shortlist"
)

const (
	// leaderSlots is how long a list from the leaders is. Longer ones cost time, and
	// hardly gain where the leaders can be trusted.
	leaderSlots = 4
	// A rival is listed if its estimate is at least listShare of the best rival's.
	listShare = 0.4
)

// propose gives every usable row a new list. Collective.
func (r *Refiner) propose(ctx context.Context) {
	misled := r.table.ProposeByLeaders(ctx, shortlist.Request{Length: leaderSlots, Share: listShare})
	if misled {
		r.table.ProposeExactly(ctx, shortlist.Request{Length: shortlist.Slots, Share: listShare})
	}
}

// Lists encodes this rank's lists: for each row a count, and as many clusters.
// It is empty if the next round makes new ones.
func (r *Refiner) Lists() (encoded []int32) {
	for i := 0; r.progress.SinceProposal > 0 && r.table != nil && i < len(r.table.Lists); i++ {
		list := &r.table.Lists[i]
		encoded = append(append(encoded, list.N), list.Clusters[:list.N]...)
	}
	return encoded
}

// RestoreLists takes in the Lists of all ranks, and reports whether they are sound.
func (r *Refiner) RestoreLists(encoded []int32) (ok bool) {
	p := r.partition
	r.allocate()
	for row := int64(0); r.progress.SinceProposal > 0 && row < p.Total; row++ {
		if len(encoded) == 0 || uint(encoded[0]) > uint(min(shortlist.Slots, len(encoded)-1)) {
			return false
		}
		clusters := encoded[1:][:encoded[0]]
		encoded = encoded[1+len(clusters):]
		i, here := p.Local(row)
		if !here || len(clusters) == 0 {
			continue
		}
		r.table.Lists[i].Reset(p.Rows.Span(i))
		for _, c := range clusters {
			if uint(c) >= uint(len(p.Centroids)) || r.table.Lists[i].Has(c) {
				return false
			}
			r.table.Lists[i].Add(c)
		}
		if !p.Usable(i) {
			return false
		}
	}
	return len(encoded) == 0
}
