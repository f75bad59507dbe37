package block

import (
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// batch is rows packed for the bound kernel.
type batch struct {
	rows    []int32
	packed  kernels.Batch
	units   []float32 // the similarity that one step of a row's bound stands for, rounded up
	limits  []int16
	masks   []uint64
	margins []uint16
	least   []uint16 // margin over all tiles
	met     []columns
	spare   []int32 // scratch of sortByLength
}

// columns are some of a tile's.
type columns struct {
	tile int
	mask uint64
}

// markMet notes the columns of the filter that each row need not meet again: its
// first block, if that was of this filter, or else a column that has its winner alone.
func (b *batch) markMet(q *query.Query, f *filter, isFirst bool) {
	b.met = machine.Reuse(b.met, len(b.rows))
	for j, i := range b.rows {
		c := &q.Cells[i]
		switch winner := c.Best.Cluster(); {
		case isFirst && c.HasMetLosers():
			column := int(f.blockOf(winner)) << f.split
			b.met[j] = columns{column / layout.Blocks, (1<<(1<<f.split) - 1) << (column % layout.Blocks)}
		case f.split == maxSplit && (f.hasAll(q.Centroids) || q.Centroids.Moving(winner)):
			column := int(f.place[winner])
			b.met[j] = columns{column / layout.Blocks, 1 << (column % layout.Blocks)}
		default:
			b.met[j] = columns{}
		}
	}
}

// unmet takes the columns that row j has met out of a tile's mask.
func (b *batch) unmet(j, tile int, mask uint64) uint64 {
	met := b.met[j].mask
	if b.met[j].tile != tile {
		met = 0
	}
	return mask &^ met
}

// pack readies the batch's rows, to find the blocks that may come within the slack
// of their best scores.
func (b *batch) pack(q *query.Query, f *filter) {
	if f.tileCount() >= 4 { // enough passes to repay it
		b.sortByLength(q)
	}
	b.packed.Reset(f.lines)
	b.units = machine.Reuse(b.units, len(b.rows))
	b.limits = machine.Reuse(b.limits, len(b.rows))
	var room [query.Chunk]kernels.Span
	var scales [query.Chunk]float32
	for from := 0; from < len(b.rows); from += query.Chunk {
		rows := b.rows[from:min(from+query.Chunk, len(b.rows))]
		spans, units, limits := q.Spans(room[:], rows), b.units[from:][:len(rows)], b.limits[from:][:len(rows)]
		for j, i := range rows {
			// step is the value that a weight of 1 stands for. It is as small as it can be
			// without the largest weight passing MaxWeight, or a bound saturating below floor.
			// Comparing bits avoids a branch that would mispredict.
			const perWeight, perFloor = 1 / (kernels.MaxWeight - 0.5), 1.125 * layout.Unit / kernels.MaxBound
			floor := q.Cells[i].Best.Score() - q.Slack
			forWeight, forFloor := math.Float32bits(q.Rows.Peaks[q.Active[i]]*perWeight), math.Float32bits(floor*perFloor)
			step := math.Float32frombits(uint32(max(int32(forWeight), int32(forFloor))))
			// Each float32 step of a similarity, and the few here, errs by 2^-24 at most.
			unit := (1 + float32(spans[j].End-spans[j].Start+16)*0x1p-22) * step * (1.0 / layout.Unit)
			scales[j] = 1 / step
			units[j] = unit
			limits[j] = -1
			if steps := floor / unit; steps >= 1 {
				limits[j] = int16(min(int32(steps), kernels.MaxBound) - 1)
			}
		}
		machine.Must(q.Engine.Kernels.PackRows(&b.packed, q.Rows.Entries(), spans, scales[:]))
	}
}

// sortByLength puts rows of one length together, so that the processor can
// foresee where the kernel's loop ends.
func (b *batch) sortByLength(q *query.Query) {
	const classes = 64
	class := func(i int32) int32 { return min(q.Cells[i].Length()/2+q.Cells[i].Length()%2, classes-1) }
	var next [classes + 1]int
	for _, i := range b.rows {
		next[class(i)+1]++
	}
	for c := range classes {
		next[c+1] += next[c]
	}
	b.spare = machine.Reuse(b.spare, len(b.rows))
	for _, i := range b.rows {
		b.spare[next[class(i)]] = i
		next[class(i)]++
	}
	copy(b.rows, b.spare)
}

// bound runs the batch through one tile.
func (b *batch) bound(q *query.Query, f *filter, tile int) {
	b.masks = machine.Reuse(b.masks, len(b.rows))
	b.margins = machine.Reuse(b.margins, len(b.rows))
	machine.Must(q.Engine.Kernels.Bound(b.masks, b.margins, f.tiles[tile], &b.packed, b.limits))
}
