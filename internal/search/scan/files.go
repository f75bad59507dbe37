package scan

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/centroids"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// invertedFiles are the centroids' inverted file, cut into tiles.
type invertedFiles struct {
	tiles    []tile
	readyFor int32 // the update whose centroids they have

	// Shared tables keep their tiles when a few centroids change, and add a patch:
	// one more tile, of the centroids that have changed.
	unpatched int   // the number of tiles before the patch
	builtIn   int32 // the update that those are from
	patchWork int   // spent on patches since, in entries
}

// tile is the inverted file of as many centroids as keep their scores in L1.
type tile struct {
	file        layout.InvertedFile
	front, back []int32
	outdated    []int // the slots whose centroids are in the patch
}

func (t *tile) clusters(segment kernels.Segment) []int32 {
	if segment == kernels.Front {
		return t.front
	}
	return t.back
}

// tiles returns the inverted files, up to date.
func (t *Tables) tiles(q *query.Query) []tile {
	t.lock.Lock()
	defer t.lock.Unlock()
	if t.files.readyFor == q.Centroids.Updates {
		return t.files.tiles
	}
	patched := t.Shared && t.files.patch(q)
	if !patched {
		t.files.build(q, tileEnds(q, t.Shared))
	}
	t.files.readyFor = q.Centroids.Updates
	return t.files.tiles
}

// tileEnds cuts the front, followed by the back, into tiles. It returns 0 and where each ends.
func tileEnds(q *query.Query, shared bool) []int {
	set := q.Centroids
	k, moving := set.Listed(), len(set.Front)
	// A few moving centroids get tiles of their own: their lists then lie
	// together in the cache, instead of at the head of long ones.
	parts := []int{k}
	if moving > 0 && 2*moving < k && !shared {
		parts = []int{moving, k - moving}
	}
	ends := []int{0}
	for _, part := range parts {
		start := ends[len(ends)-1]
		// A tile has a head for every term, so the entries limit their number.
		tiles := min((part-1)/q.Engine.Caches.TileSlots(), set.Entries/set.Dim) + 1
		for t := range tiles {
			ends = append(ends, start+part*(t+1)/tiles)
		}
	}
	return ends
}

func (f *invertedFiles) build(q *query.Query, ends []int) {
	set, n := q.Centroids, len(ends)-1
	*f = invertedFiles{tiles: machine.Reuse(f.tiles, n), unpatched: n, builtIn: set.Updates}
	moving := len(set.Front)
	for t := range f.tiles {
		lo, hi := ends[t], ends[t+1]
		f.tiles[t].build(q, set.Front[min(lo, moving):min(hi, moving)], set.Back[max(lo-moving, 0):max(hi-moving, 0)])
	}
}

func (t *tile) build(q *query.Query, front, back []int32) {
	set := q.Centroids
	t.front = append(t.front[:0], front...)
	t.back = append(t.back[:0], back...)
	t.outdated = nil
	machine.Must(t.file.Build(set.Dim, set.Gather(nil, front), set.Gather(nil, back), q.Engine.Threads))
}

// patch builds the patch, unless patches have cost as much as building all tiles would.
func (f *invertedFiles) patch(q *query.Query) (patched bool) {
	set := q.Centroids
	if f.unpatched == 0 {
		return false
	}
	var changed []int32
	for c, centroid := range set.Vectors {
		if set.ChangedIn[c] > f.builtIn {
			changed = append(changed, int32(c))
			f.patchWork += len(centroid.Terms)
		}
	}
	if f.patchWork >= set.Entries {
		return false
	}
	f.tiles = slices.Grow(f.tiles[:f.unpatched], 1)[:f.unpatched+1] // This keeps the last patch's memory.
	f.tiles[f.unpatched].build(q, changed, nil)
	for t := range f.unpatched {
		f.tiles[t].markOutdated(set, f.builtIn)
	}
	return true
}

// markOutdated lists the slots whose centroids have changed since an update.
func (t *tile) markOutdated(set *centroids.Set, builtIn int32) {
	t.outdated = t.outdated[:0]
	mark := func(clusters []int32, firstSlot int) {
		for place, c := range clusters {
			if set.ChangedIn[c] > builtIn {
				t.outdated = append(t.outdated, firstSlot+place)
			}
		}
	}
	mark(t.front, 0)
	mark(t.back, t.file.BackSlot())
}
