package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/par"
	"github.com/sivf-go/kmeans/layout"
)

// filter is centroids in blocks, with the blocks' maxima.
type filter struct {
	built    bool
	clusters []int32 // by slot; ascending within a block
	place    []int32 // of each cluster, in the order that puts like ones together
	tiles    []*layout.Maxima
	lines    int
	// With few blocks each gets 2^split columns of the tile, for tighter bounds.
	split int

	// Maxima stay true bounds if they are only raised, so a filter outlives
	// changes to its centroids until they have loosened it too much.
	stale   []bool
	changes int
}

func (f *filter) blocks() int { return blocksFor(len(f.clusters)) }

func (f *filter) blockOf(cluster int32) int32 { return f.place[cluster] / layout.Lanes }

func (f *filter) tileCount() int { return (f.blocks() + layout.Blocks - 1) / layout.Blocks }

// survivors turns a tile's mask of columns into a bit for each block, at the
// block's first column.
func (f *filter) survivors(tile int, mask uint64) uint64 {
	for step := range f.split {
		mask |= mask >> (1 << step)
	}
	firsts := [...]uint64{1<<64 - 1, 0x5555555555555555, 0x1111111111111111, 0x0101010101010101, 0x0001000100010001}
	return mask & firsts[f.split] & (^uint64(0) >> max(0, (tile+1)*layout.Blocks-f.blocks()<<f.split))
}

func (f *filter) members(block int) []int32 {
	return f.clusters[block*layout.Lanes : min((block+1)*layout.Lanes, len(f.clusters))]
}

func (f *filter) noteChanges(changed []int32, k int) {
	if f.changes += len(changed); len(changed) == k || f.changes > 2*k {
		f.built = false
	}
	for i := 0; f.built && i < len(changed); i++ {
		f.stale[changed[i]] = true
	}
}

// wholeFilter returns the filter of all centroids, up to date.
func (x *Index) wholeFilter(ctx context.Context) *filter {
	x.lock.Lock()
	defer x.lock.Unlock()
	f := &x.whole
	if !f.built {
		f.clusters = append(append(f.clusters[:0], x.front...), x.back...)
		x.build(ctx, f)
	} else if slices.Contains(f.stale, true) {
		x.fill(ctx, f, false)
	}
	return f
}

// frontFilter returns a filter with all moving centroids: the whole one, if
// leaving out the rest would not repay a second table and its second verifying.
func (x *Index) frontFilter(ctx context.Context) *filter {
	tiles := func(n int) int { return (blocksFor(n) + layout.Blocks - 1) / layout.Blocks }
	k := len(x.centroids)
	if 2*len(x.front) > k && 2*tiles(len(x.front)) > tiles(k) {
		return x.wholeFilter(ctx)
	}
	if f := &x.moved; !f.built {
		f.clusters = append(f.clusters[:0], x.front...)
		x.build(ctx, f)
	}
	return &x.moved
}

func (x *Index) build(ctx context.Context, f *filter) {
	for f.split = 0; f.split < 4 && f.blocks()<<(f.split+1) <= layout.Blocks; {
		f.split++
	}
	x.arrange(f)
	// Few entries rarely meet in a shared line, so they can have a small table.
	entries := 0
	for _, c := range f.clusters {
		entries += len(x.centroids[c].Terms)
	}
	if lines := x.Caches.MaximaLines(min(x.dim, max(2048, 6*entries/max(f.blocks()<<f.split, 1)))); lines != f.lines {
		f.tiles, f.lines = nil, lines
	}
	x.fill(ctx, f, true)
	f.changes = 0
}

// fill enters the stale centroids in the tiles. With more workers than tiles,
// several fill a copy each of one tile.
func (x *Index) fill(ctx context.Context, f *filter, afresh bool) {
	tiles := f.tileCount()
	copies := max(1, min(x.Threads/max(tiles, 1), f.blocks()/2, 8))
	stale := 0
	for _, c := range f.clusters {
		if f.stale[c] {
			stale += len(x.centroids[c].Terms)
		}
	}
	for len(f.tiles) < tiles*copies {
		tile, err := layout.NewMaxima(f.lines)
		must(err)
		f.tiles = append(f.tiles, tile)
	}
	if len(f.tiles) > tiles*copies+1 {
		f.tiles = slices.Delete(f.tiles, tiles*copies, len(f.tiles))
	}
	if stale < 8*f.lines { // too few to repay merging
		copies = 1
	}
	par.Until(ctx, x.Threads, tiles*copies, 1, func(_, job, _ int) {
		first := job % tiles * layout.Blocks
		lo, hi := par.Share(min(layout.Blocks, f.blocks()-first), job/tiles, copies)
		if afresh || job >= tiles {
			f.tiles[job].Clear()
		}
		x.raise(f, f.tiles[job], first+lo, first+hi)
	})
	for job := tiles; job < tiles*copies; job++ {
		must(f.tiles[job%tiles].Merge(f.tiles[job]))
	}
	clear(f.stale)
	f.built = ctx.Err() == nil
}

// raise enters the stale centroids of blocks lo to hi in a tile. Term 0, which
// no centroid has, carries the bonus of Hartigan's scores.
func (x *Index) raise(f *filter, tile *layout.Maxima, lo, hi int) {
	for b := lo; b < min(hi, f.blocks()); b++ {
		for _, c := range f.members(b) {
			if !f.stale[c] {
				continue
			}
			column := int(f.place[c]) << f.split / layout.Lanes % layout.Blocks
			must(tile.Raise(column, x.centroids[c]))
			if x.gains != nil {
				must(tile.Raise(column, layout.Vector{Terms: []int32{0}, Values: []float32{min(x.gains.bonus(c), 1)}}))
			}
		}
	}
}

// arrange orders the filter's centroids by their heaviest term, so that like
// ones share a block and its maxima stay low. Small clusters go apart during
// refinement, lest their large bonus lift many blocks.
func (x *Index) arrange(f *filter) {
	par.For(x.Threads, len(f.clusters), 64, func(_, lo, hi int) {
		for _, c := range f.clusters[lo:hi] {
			if x.strongest[c] < 0 {
				x.strongest[c] = heaviest(x.centroids[c])
			}
		}
	})
	class := func(c int32) int {
		if x.gains == nil {
			return 0
		}
		return int(min(x.gains.bonus(c), 1) * 16)
	}
	slices.SortFunc(f.clusters, func(a, b int32) int {
		return cmp.Or(class(a)-class(b), int(x.strongest[a]-x.strongest[b]), int(a-b))
	})
	if k := len(x.centroids); len(f.place) != k {
		f.place, f.stale = make([]int32, k), make([]bool, k)
	}
	for place, c := range f.clusters {
		f.place[c], f.stale[c] = int32(place), true
	}
	for b := range f.blocks() {
		slices.Sort(f.members(b))
	}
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

// findLeaders fills in leaders. They only give hints, so they may outlive a Set.
func (x *Index) findLeaders() {
	x.lock.Lock()
	defer x.lock.Unlock()
	if x.leaders != nil {
		return
	}
	x.leaders = make([]uint64, x.dim)
	for c, centroid := range x.centroids {
		for h, term := range centroid.Terms {
			x.leaders[term] = max(x.leaders[term], uint64(math.Float32bits(centroid.Values[h])&math.MaxInt32)<<32|uint64(c))
		}
	}
}
