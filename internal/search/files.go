package search

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// invertedFiles are the centroids' inverted file, cut into tiles.
type invertedFiles struct {
	tiles []invertedTile
	ready bool // for the centroids of the last Set

	// A shared index often changes a few centroids between small queries. It then
	// keeps its tiles, and adds a patch: one more tile, of the centroids that have changed.
	whole     int   // tiles before the patch
	builtIn   int32 // the call of Set that those are from
	patchWork int   // spent on patches since, in entries
}

// invertedTile is the inverted file of as many centroids as keep their scores in L1.
type invertedTile struct {
	file        layout.InvertedFile
	front, back []int32
	outdated    []int // the slots whose centroids are in the patch
}

func (t *invertedTile) clusters(segment kernels.Segment) []int32 {
	if segment == kernels.Front {
		return t.front
	}
	return t.back
}

// buildFiles brings the inverted files up to date.
func (x *Index) buildFiles() {
	x.lock.Lock()
	defer x.lock.Unlock()
	if !x.files.ready && !x.patchFiles() {
		x.buildTiles()
	}
	x.files.ready = true
}

func (x *Index) buildTiles() {
	// A few moving centroids get tiles of their own: their lists then lie
	// together in the cache, instead of at the head of long ones.
	k, moving := x.listed(), len(x.front)
	ends, parts := []int{0}, []int{k}
	if moving > 0 && 2*moving < k && !x.shared {
		parts = []int{moving, k - moving}
	}
	for _, part := range parts {
		// A tile has a head for every term, so the entries limit their number.
		start, tiles := ends[len(ends)-1], min((part-1)/x.Caches.TileSlots(), x.entries/x.dim)+1
		for t := range tiles {
			ends = append(ends, start+part*(t+1)/tiles)
		}
	}
	x.files = invertedFiles{tiles: machine.Reuse(x.files.tiles, len(ends)-1), whole: len(ends) - 1, builtIn: x.updates}
	for t := range x.files.tiles {
		lo, hi := ends[t], ends[t+1]
		x.buildTile(&x.files.tiles[t], x.front[min(lo, moving):min(hi, moving)], x.back[max(lo-moving, 0):max(hi-moving, 0)])
	}
}

func (x *Index) buildTile(tile *invertedTile, front, back []int32) {
	tile.front, tile.back, tile.outdated = append(tile.front[:0], front...), append(tile.back[:0], back...), nil
	Must(tile.file.Build(x.dim, x.vectors(nil, front), x.vectors(nil, back), x.Threads))
}

// patchFiles builds the patch, unless patches have cost as much as building all tiles would.
func (x *Index) patchFiles() (patched bool) {
	f := &x.files
	if !x.shared || f.whole == 0 {
		return false
	}
	var changed []int32
	for c, centroid := range x.centroids {
		if x.changedIn[c] > f.builtIn {
			changed, f.patchWork = append(changed, int32(c)), f.patchWork+len(centroid.Terms)
		}
	}
	if f.patchWork >= x.entries {
		return false
	}
	f.tiles = slices.Grow(f.tiles[:f.whole], 1)[:f.whole+1] // keeps the last patch's memory
	x.buildTile(&f.tiles[f.whole], changed, nil)
	for t := range f.whole {
		f.tiles[t].markOutdated(func(c int32) bool { return x.changedIn[c] > f.builtIn })
	}
	return true
}

func (t *invertedTile) markOutdated(changed func(cluster int32) bool) {
	t.outdated = t.outdated[:0]
	mark := func(clusters []int32, firstSlot int) {
		for place, c := range clusters {
			if changed(c) {
				t.outdated = append(t.outdated, firstSlot+place)
			}
		}
	}
	mark(t.front, 0)
	mark(t.back, t.file.BackSlot())
}
