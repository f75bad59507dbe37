package search

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// filter is centroids in blocks, with the blocks' maxima.
type filter struct {
	built    bool
	clusters []int32 // by slot; ascending within a block
	place    []int32 // of each cluster, in the order that puts like ones together
	tiles    []*layout.Maxima
	lines    int
	// Each block has 2^split columns. More give tighter bounds, and cost more tiles.
	split       int
	wantedSplit int // by the planner, when it last judged the filter

	// When a centroid changes, the maxima are raised where it grew, and left alone where it
	// shrank. They stay true bounds but grow looser, and at last the filter is built again.
	uncovered []layout.Vector // of each centroid: the entries that are yet to be entered
	stale     []bool          // of each centroid: it is to be entered whole
	pending   bool            // some centroid is stale or has uncovered entries
	looseness float32         // the sum of the lengths of the centroids' falls
}

const (
	// maxSplit gives each centroid a column of its own.
	maxSplit = 4
	// loosest is the mean fall of its centroids at which a filter is built again.
	loosest = 0.05
	// linesPerEntry is the most lines that repay their room, for each entry of a column.
	linesPerEntry = 128
)

func (f *filter) blocks() int { return blocksFor(len(f.clusters)) }

func (f *filter) blockOf(cluster int32) int32 { return f.place[cluster] / layout.Lanes }

func (f *filter) blocksPerTile() int { return layout.Blocks >> f.split }

func (f *filter) tileCount() int { return tilesFor(len(f.clusters), f.split) }

// survivors turns a tile's mask of columns into a bit for each block, at the
// block's first column.
func (f *filter) survivors(tile int, mask uint64) uint64 {
	for step := range f.split {
		mask |= mask >> (1 << step)
	}
	firsts := [...]uint64{1<<64 - 1, 0x5555555555555555, 0x1111111111111111, 0x0101010101010101, 0x0001000100010001}
	return mask & firsts[f.split] & (^uint64(0) >> max(0, (tile+1)*layout.Blocks-f.blocks()<<f.split))
}

// firstBlock returns the block of the lowest bit of a tile's survivors.
func (f *filter) firstBlock(tile int, survivors uint64) int32 {
	return int32((tile*layout.Blocks + bits.TrailingZeros64(survivors)) >> f.split)
}

func (f *filter) members(block int) []int32 {
	return f.clusters[block*layout.Lanes : min((block+1)*layout.Lanes, len(f.clusters))]
}

// noteChange marks a centroid to be entered again. change is nil if nothing is known of it.
func (f *filter) noteChange(cluster int32, change *clusterChange) {
	if !f.built {
		return
	}
	if change == nil || len(f.uncovered[cluster].Terms) > 0 {
		f.stale[cluster] = true
	} else {
		f.uncovered[cluster] = change.outgrown
	}
	if f.pending = true; change == nil {
		f.looseness += loosest / 2
	} else {
		f.looseness += change.fall
	}
}

// wholeFilter returns the filter of all centroids, up to date.
// A loose one is built again only if most rows will go through it.
func (x *Index) wholeFilter(ctx context.Context, forMostRows bool) *filter {
	x.lock.Lock()
	defer x.lock.Unlock()
	f := &x.whole
	if !f.built || forMostRows && f.looseness > loosest*float32(len(f.clusters)) {
		f.clusters = append(append(f.clusters[:0], x.front...), x.back...)
		x.build(ctx, f)
	} else if f.pending {
		x.fill(ctx, f, false)
	}
	return f
}

// frontFilter returns a filter that has all moving centroids. If most are moving, that is
// the filter of all: a second one would save less than it costs to build and to verify.
func (x *Index) frontFilter(ctx context.Context) *filter {
	k := x.listed()
	if 2*len(x.front) > k && 2*tilesFor(len(x.front), 0) > tilesFor(k, 0) {
		return x.wholeFilter(ctx, true)
	}
	if f := &x.moved; !f.built {
		f.clusters = append(f.clusters[:0], x.front...)
		x.build(ctx, f)
	}
	return &x.moved
}

func (x *Index) build(ctx context.Context, f *filter) {
	x.arrange(f)
	x.layOut(ctx, f)
}

// mostSplit is the finest split whose tables stay within the filter's share of the index's room.
func (x *Index) mostSplit(f *filter) (split int) {
	room := x.room * len(f.clusters) / x.listed() / (x.Caches.MaximaLines(x.usefulLines()) * layout.Blocks)
	for split < maxSplit && tilesFor(len(f.clusters), split+1) <= max(room, 1) {
		split++
	}
	return split
}

// usefulLines is the most lines that repay their room in a table over the terms.
// Among many terms, most are so rare that sharing a line hardly loosens it.
func (x *Index) usefulLines() int { return max(min(2*x.dim, 1<<14), x.dim/8) }

// layOut sizes the tiles of an arranged filter, and fills them afresh.
func (x *Index) layOut(ctx context.Context, f *filter) {
	// Columns that would stay empty may as well tighten the bounds.
	for f.split = min(f.wantedSplit, x.mostSplit(f)); f.split < maxSplit && tilesFor(len(f.clusters), f.split+1) <= 1; {
		f.split++
	}
	// Few entries rarely meet in a shared line, so they can have a small table.
	entries := 0
	for _, c := range f.clusters {
		entries, f.stale[c] = entries+len(x.centroids[c].Terms), true
	}
	if lines := x.Caches.MaximaLines(min(x.usefulLines(), max(2048, linesPerEntry*entries/max(f.blocks()<<f.split, 1)))); lines != f.lines {
		f.tiles, f.lines = nil, lines
	}
	x.fill(ctx, f, true)
	f.looseness = 0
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
		Must(err)
		f.tiles = append(f.tiles, tile)
	}
	if len(f.tiles) > tiles*copies+1 {
		f.tiles = slices.Delete(f.tiles, tiles*copies, len(f.tiles))
	}
	if stale < 8*f.lines { // too few to repay merging
		copies = 1
	}
	machine.Until(ctx, x.Threads, tiles*copies, 1, func(_, job, _ int) {
		first := job % tiles * f.blocksPerTile()
		lo, hi := machine.Share(min(f.blocksPerTile(), f.blocks()-first), job/tiles, copies)
		if afresh || job >= tiles {
			f.tiles[job].Clear()
		}
		x.raise(f, f.tiles[job], first+lo, first+hi)
	})
	for job := tiles; job < tiles*copies; job++ {
		Must(f.tiles[job%tiles].Merge(f.tiles[job]))
	}
	clear(f.stale)
	clear(f.uncovered)
	f.pending = false
	f.built = ctx.Err() == nil
}

// raise enters the stale centroids of blocks lo to hi in a tile.
func (x *Index) raise(f *filter, tile *layout.Maxima, lo, hi int) {
	for b := lo; b < min(hi, f.blocks()); b++ {
		for _, c := range f.members(b) {
			entries := f.uncovered[c]
			if f.stale[c] {
				entries = x.centroids[c]
			}
			column := int(f.place[c]) << f.split / layout.Lanes % layout.Blocks
			Must(tile.Raise(column, entries))
		}
	}
}

// arrange orders the filter's centroids by their heaviest term, so that like
// ones share a block and its maxima stay low.
func (x *Index) arrange(f *filter) {
	machine.For(x.Threads, len(f.clusters), 64, func(_, lo, hi int) {
		for _, c := range f.clusters[lo:hi] {
			if x.strongest[c] < 0 {
				x.strongest[c] = heaviest(x.centroids[c])
			}
		}
	})
	order := machine.Reuse(x.order, len(f.clusters))
	for place, c := range f.clusters {
		order[place] = uint64(x.strongest[c])<<32 | uint64(c)
	}
	x.sorter.SortKeys(order)
	x.order = order
	if k := len(x.centroids); len(f.place) != k {
		f.place, f.stale, f.uncovered = make([]int32, k), make([]bool, k), make([]layout.Vector, k)
	}
	for place, key := range order {
		f.clusters[place], f.place[int32(key)] = int32(key), int32(place)
	}
	machine.For(x.Threads, f.blocks(), 128, func(_, lo, hi int) {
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

// findLeaders builds the table that proposes a row's first block.
func (x *Index) findLeaders(signed bool) {
	x.lock.Lock()
	defer x.lock.Unlock()
	if x.leaders == nil {
		x.leaders = new(layout.Leaders)
		Must(x.leaders.Build(x.dim, x.centroids, signed, x.Threads))
	}
}
