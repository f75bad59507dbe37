package block

import (
	"context"
	"math/bits"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/centroids"
	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/query"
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
	wantedSplit int // by the last estimate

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
	// At most mostFillers workers fill copies of the tiles, and mostCopies of one. More would take too much room.
	mostFillers, mostCopies = 32, 8
)

func (f *filter) blocks() int { return cost.Blocks(len(f.clusters)) }

func (f *filter) hasAll(set *centroids.Set) bool { return len(f.clusters) == set.Listed() }

func (f *filter) blockOf(cluster int32) int32 { return f.place[cluster] / layout.Lanes }

func (f *filter) blocksPerTile() int { return layout.Blocks >> f.split }

func (f *filter) tileCount() int { return cost.Tiles(len(f.clusters), f.split) }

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
func (f *filter) noteChange(cluster int32, change *centroids.Change) {
	if !f.built {
		return
	}
	f.pending = true
	if change == nil {
		f.stale[cluster] = true
		f.looseness += loosest / 2
		return
	}
	f.looseness += change.Fall
	if len(f.uncovered[cluster].Terms) > 0 {
		f.stale[cluster] = true
	} else {
		f.uncovered[cluster] = change.Outgrown
	}
}

// layOut sizes the tiles of an arranged filter, and fills them afresh.
func (f *filter) layOut(ctx context.Context, q *query.Query, mostSplit int) {
	f.split = min(f.wantedSplit, mostSplit)
	// Columns that would stay empty may as well tighten the bounds.
	for f.split < maxSplit && cost.Tiles(len(f.clusters), f.split+1) <= 1 {
		f.split++
	}
	// Few entries rarely meet in a shared line, so they can have a small table.
	entries := 0
	for _, c := range f.clusters {
		entries += len(q.Centroids.Vectors[c].Terms)
		f.stale[c] = true
	}
	enough := max(2048, linesPerEntry*entries/max(f.blocks()<<f.split, 1))
	if lines := q.Engine.Caches.MaximaLines(min(q.Centroids.UsefulLines(), enough)); lines != f.lines {
		f.tiles = nil
		f.lines = lines
	}
	f.fill(ctx, q, true)
	f.looseness = 0
}

// fill enters the stale centroids in the tiles. With more workers than tiles,
// several fill a copy each of one tile.
func (f *filter) fill(ctx context.Context, q *query.Query, afresh bool) {
	tiles := f.tileCount()
	copies := max(1, min(min(q.Engine.Threads, mostFillers)/max(tiles, 1), f.blocks()/2, mostCopies))
	stale := 0
	for _, c := range f.clusters {
		if f.stale[c] {
			stale += len(q.Centroids.Vectors[c].Terms)
		}
	}
	f.addTiles(q, tiles*copies)
	if len(f.tiles) > tiles*copies+1 {
		f.tiles = slices.Delete(f.tiles, tiles*copies, len(f.tiles))
	}
	if stale < 8*f.lines { // too few to repay merging
		copies = 1
	}
	machine.Until(ctx, q.Engine.Threads, tiles*copies, 1, func(_, job, _ int) {
		first := job % tiles * f.blocksPerTile()
		lo, hi := machine.Share(min(f.blocksPerTile(), f.blocks()-first), job/tiles, copies)
		if afresh || job >= tiles {
			f.tiles[job].Clear()
		}
		f.raise(q.Centroids, f.tiles[job], first+lo, first+hi)
	})
	for ; copies > 1; copies = (copies + 1) / 2 { // The later half of the copies is merged into the earlier.
		later := (copies + 1) / 2 * tiles
		machine.For(q.Engine.Threads, copies/2*tiles, 1, func(_, job, _ int) { machine.Must(f.tiles[job].Merge(f.tiles[later+job])) })
	}
	clear(f.stale)
	clear(f.uncovered)
	f.pending = false
	f.built = ctx.Err() == nil
}

// addTiles makes the tiles so many, unless they are more.
func (f *filter) addTiles(q *query.Query, tiles int) {
	had := len(f.tiles)
	f.tiles = append(f.tiles, make([]*layout.Maxima, max(tiles-had, 0))...)
	machine.For(q.Engine.Threads, tiles-had, 1, func(_, at, _ int) {
		var err error
		f.tiles[had+at], err = layout.NewMaxima(f.lines)
		machine.Must(err)
	})
}

// raise enters the stale centroids of blocks lo to hi in a tile.
func (f *filter) raise(set *centroids.Set, tile *layout.Maxima, lo, hi int) {
	for b := lo; b < min(hi, f.blocks()); b++ {
		for _, c := range f.members(b) {
			entries := f.uncovered[c]
			if f.stale[c] {
				entries = set.Vectors[c]
			}
			column := int(f.place[c]) << f.split / layout.Lanes % layout.Blocks
			machine.Must(tile.Raise(column, entries))
		}
	}
}
