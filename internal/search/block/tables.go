package block

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/centroids"
	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/layout"
)

// Tables are the filters of some centroids. They are built when first needed.
type Tables struct {
	Shared bool // between searchers, so that a built filter must stay as it is

	lock    sync.Mutex
	whole   filter          // of all centroids
	moving  filter          // of the moving ones
	leaders *layout.Leaders // only give hints, so they may outlive an update

	strongest []int32  // each centroid's heaviest term, or -1 if not yet known
	order     []uint64 // scratch of arrange
	sorter    csr.Sorter
}

// Forget follows an update after which the old tables are of no use.
func (t *Tables) Forget(set *centroids.Set) {
	t.leaders = nil
	t.whole.built = false
	t.moving.built = false
	t.strongest = slices.Repeat([]int32{-1}, len(set.Vectors))
}

// Follow keeps the tables in step with any other update. changeOf returns nil for a centroid whose change
// is not known. large says that the update was too large to note, and so has loosened every bound.
func (t *Tables) Follow(set *centroids.Set, changeOf func(cluster int32) *centroids.Change, large bool) {
	t.moving.built = false
	for _, c := range set.Front {
		t.strongest[c] = -1
		t.whole.noteChange(c, changeOf(c))
	}
	if large {
		t.whole.looseness += float32(len(set.Front)) * 2 * loosest
	}
}

// Split returns how finely the filter of all centroids is best split; see cost.Tiles.
func (t *Tables) Split() int { return t.whole.wantedSplit }

// wholeFilter returns the filter of all centroids, up to date, or nil if ctx ended before it
// was. A loose one is built again only if most rows will go through it.
func (t *Tables) wholeFilter(ctx context.Context, q *query.Query, forMostRows bool) *filter {
	t.lock.Lock()
	defer t.lock.Unlock()
	f, set := &t.whole, q.Centroids
	if !f.built || forMostRows && f.looseness > loosest*float32(len(f.clusters)) {
		f.clusters = append(append(f.clusters[:0], set.Front...), set.Back...)
		t.arrange(q, f)
		f.layOut(ctx, q, t.mostSplit(q, f))
	} else if f.pending {
		f.fill(ctx, q, false)
	}
	if !f.built { // Another searcher may build it again at any moment.
		return nil
	}
	return f
}

// frontFilter is wholeFilter for a filter that has all moving centroids. If most are moving, that
// is the filter of all: a second one would save less than it costs to build and to verify.
func (t *Tables) frontFilter(ctx context.Context, q *query.Query) *filter {
	f, set := &t.moving, q.Centroids
	if k := set.Listed(); 2*len(set.Front) > k && 2*cost.Tiles(len(set.Front), 0) > cost.Tiles(k, 0) {
		return t.wholeFilter(ctx, q, true)
	}
	if !f.built {
		f.clusters = append(f.clusters[:0], set.Front...)
		t.arrange(q, f)
		f.layOut(ctx, q, t.mostSplit(q, f))
	}
	if !f.built {
		return nil
	}
	return f
}

// mostSplit is the finest split whose tiles stay within the filter's share of the room. That
// is an eighth of what the centroids and rows take, and none for shared tables.
func (t *Tables) mostSplit(q *query.Query, f *filter) (split int) {
	set, room := q.Centroids, 0
	if !t.Shared {
		room = max(set.Entries+len(q.Rows.Values), 16<<20)
	}
	tileBytes := q.Engine.Caches.MaximaLines(set.UsefulLines()) * layout.Blocks
	tiles := max(1, room*len(f.clusters)/set.Listed()/tileBytes)
	for split < maxSplit && cost.Tiles(len(f.clusters), split+1) <= tiles {
		split++
	}
	return split
}

// arrange orders the filter's centroids by their heaviest term, so that like
// ones share a block and its maxima stay low.
func (t *Tables) arrange(q *query.Query, f *filter) {
	vectors, threads := q.Centroids.Vectors, q.Engine.Threads
	machine.For(threads, len(f.clusters), 64, func(_, lo, hi int) {
		for _, c := range f.clusters[lo:hi] {
			if t.strongest[c] < 0 {
				t.strongest[c] = heaviest(vectors[c])
			}
		}
	})
	t.order = machine.Reuse(t.order, len(f.clusters))
	for place, c := range f.clusters {
		t.order[place] = uint64(t.strongest[c])<<32 | uint64(c)
	}
	t.sorter.SortKeys(t.order)
	if k := len(vectors); len(f.place) != k {
		f.place = make([]int32, k)
		f.stale = make([]bool, k)
		f.uncovered = make([]layout.Vector, k)
	}
	for place, key := range t.order {
		f.clusters[place] = int32(key)
		f.place[int32(key)] = int32(place)
	}
	machine.For(threads, f.blocks(), 128, func(_, lo, hi int) {
		for b := lo; b < hi; b++ {
			slices.Sort(f.members(b))
		}
	})
}

func heaviest(v layout.Vector) (term int32) {
	var most uint32
	for h, value := range v.Values {
		if magnitude := math.Float32bits(value) << 1; magnitude > most {
			most, term = magnitude, v.Terms[h]
		}
	}
	return term
}

// findLeaders returns the table that proposes a row's first block.
func (t *Tables) findLeaders(q *query.Query) *layout.Leaders {
	t.lock.Lock()
	defer t.lock.Unlock()
	if t.leaders == nil {
		t.leaders = new(layout.Leaders)
		machine.Must(t.leaders.Build(q.Centroids.Dim, q.Centroids.Vectors, q.Rows.Signed, q.Engine.Threads))
	}
	return t.leaders
}
