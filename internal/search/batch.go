package search

import (
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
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
}

// columns are some of a tile's.
type columns struct {
	tile int
	mask uint64
}

// markMet notes the columns of the filter that each row need not meet again: its
// first block, if that was of this filter, or else a column that has its winner alone.
func (s *Searcher) markMet(b *batch, f *filter, first bool) {
	b.met = machine.Reuse(b.met, len(b.rows))
	for j, i := range b.rows {
		c := &s.cells[i]
		switch winner := clusterOf(c.best); {
		case first && c.metFirstBlock():
			column := int(f.blockOf(winner)) << f.split
			b.met[j] = columns{column / layout.Blocks, (1<<(1<<f.split) - 1) << (column % layout.Blocks)}
		case f.split == maxSplit && (f == &s.whole || s.moving[winner]):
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

// pack readies the batch's rows, to find the blocks that may come within slack
// of their best scores.
func (s *Searcher) pack(w *worker, b *batch, f *filter, slack float32) {
	if f.tileCount() >= 4 { // enough passes to repay it
		s.sortByLength(w, b)
	}
	b.packed.Reset(f.lines)
	b.units, b.limits = machine.Reuse(b.units, len(b.rows)), machine.Reuse(b.limits, len(b.rows))
	var scales [chunk]float32
	for from := 0; from < len(b.rows); from += chunk {
		rows := b.rows[from:min(from+chunk, len(b.rows))]
		spans, units, limits := s.spans(w.spans[:], rows), b.units[from:][:len(rows)], b.limits[from:][:len(rows)]
		for j, i := range rows {
			// step is the value that a weight of 1 stands for. It is as small as it can be
			// without the largest weight passing MaxWeight, or a bound saturating below floor.
			// Comparing bits avoids a branch that would mispredict.
			const perWeight, perFloor = 1 / (kernels.MaxWeight - 0.5), 1.125 * layout.Unit / kernels.MaxBound
			floor := scoreOf(s.cells[i].best) - slack
			step := math.Float32frombits(uint32(max(int32(math.Float32bits(s.rows.Peaks[s.active[i]]*perWeight)), int32(math.Float32bits(floor*perFloor)))))
			// Each float32 step of a similarity, and the few here, errs by 2^-24 at most.
			unit := (1 + float32(spans[j].End-spans[j].Start+16)*0x1p-22) * step * (1.0 / layout.Unit)
			scales[j], units[j], limits[j] = 1/step, unit, -1
			if steps := floor / unit; steps >= 1 {
				limits[j] = int16(min(int32(steps), kernels.MaxBound) - 1)
			}
		}
		Must(s.Kernels.PackRows(&b.packed, Entries(s.rows), spans, scales[:]))
	}
}

// sortByLength puts rows of one length together, so that the processor can
// foresee where the kernel's loop ends.
func (s *Searcher) sortByLength(w *worker, b *batch) {
	const classes = 64
	class := func(i int32) int32 { return min(s.cells[i].length/2+s.cells[i].length%2, classes-1) }
	var next [classes + 1]int
	for _, i := range b.rows {
		next[class(i)+1]++
	}
	for c := range classes {
		next[c+1] += next[c]
	}
	w.places = machine.Reuse(w.places, len(b.rows))
	for _, i := range b.rows {
		w.places[next[class(i)]] = i
		next[class(i)]++
	}
	copy(b.rows, w.places)
}

// bound runs the batch through one tile.
func (s *Searcher) bound(b *batch, f *filter, tile int) {
	b.masks, b.margins = machine.Reuse(b.masks, len(b.rows)), machine.Reuse(b.margins, len(b.rows))
	Must(s.Kernels.Bound(b.masks, b.margins, f.tiles[tile], &b.packed, b.limits))
}
