package layout

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/raw"
)

// denseShare: a term that one vector in this many has is stored dense, where
// vector arithmetic over every slot beats a scatter to some.
const denseShare = 8

// InvertedFile lists, for each term, the vectors that have it. Each list holds
// the front vectors first (the paper's mf0) and the back ones after (up to mf).
// The zero value is empty.
type InvertedFile struct {
	raw    raw.InvertedFile // first, for package kernels
	counts [][]uint32       // per part and term; kept between builds
}

// Slots is the length of the score buffer that the file needs. The front and the
// back are each padded to a multiple of [Lanes], with slots that have no vector.
func (f *InvertedFile) Slots() int { return f.raw.Stride }

// BackSlot is the slot of the first back vector. Front vectors start at 0.
func (f *InvertedFile) BackSlot() int { return f.raw.Back }

// NewScores returns a zeroed score buffer (the paper's ρ) that shares no cache
// line with another, so that each worker can have its own.
func NewScores(slots int) []float32 { return machine.Aligned[float32](max(slots, 0)) }

// part is a run of vectors that one goroutine indexes.
type part struct {
	vectors []Vector
	slot    int
}

// Build replaces the file's content with vectors over dim terms, reusing its
// memory. After an error the file is empty.
func (f *InvertedFile) Build(dim int, front, back []Vector, threads int) error {
	err := f.build(dim, front, back, min(max(threads, 1), 1024))
	if err != nil {
		f.raw = raw.InvertedFile{}
	}
	return err
}

func (f *InvertedFile) build(dim int, front, back []Vector, threads int) error {
	if dim < 0 || dim > math.MaxInt32 {
		return errors.New("layout: the dimension must be between 0 and 2^31-1")
	}
	r := &f.raw
	r.Vectors = [2]int{len(front), len(back)}
	r.Back = padded(len(front))
	r.Stride = r.Back + padded(len(back))
	parts := split(nil, front, 0, dim, threads)
	frontParts := len(parts)
	parts = split(parts, back, r.Back, dim, threads)
	if !f.count(parts, dim, threads) {
		return errVector
	}
	if !f.place(frontParts, dim, threads) {
		return errors.New("layout: more than 2^32 entries in one inverted file")
	}
	machine.For(threads, len(parts), 1, func(_, p, _ int) {
		next := f.counts[p]
		for i, vector := range parts[p].vectors {
			slot := parts[p].slot + i
			for h, term := range vector.Terms {
				if at := next[term]; at >= denseMark {
					r.Dense[int(at-denseMark)*r.Stride+slot] = vector.Values[h]
				} else {
					r.Slots[at], r.Weights[at] = int32(slot), vector.Values[h]
					next[term]++
				}
			}
		}
	})
	return nil
}

// denseMark is added to a dense row's number, where a list position would be.
const denseMark = 7 << 29

// split cuts vectors into parts. Each costs a counter per term, so there are
// no more than the entries justify.
func split(parts []part, vectors []Vector, slot, dim, threads int) []part {
	entries := 0
	for _, vector := range vectors {
		entries += len(vector.Terms)
	}
	n := min(threads, len(vectors), 1+entries/(dim+1))
	for p := range n {
		lo, hi := machine.Share(len(vectors), p, n)
		parts = append(parts, part{vectors[lo:hi], slot + lo})
	}
	return parts
}

// count tallies each part's terms, and reports whether its vectors are valid.
func (f *InvertedFile) count(parts []part, dim, threads int) bool {
	for cap(f.counts) < len(parts) {
		f.counts = append(f.counts[:cap(f.counts)], nil)
	}
	f.counts = f.counts[:len(parts)]
	var bad atomic.Bool
	machine.For(threads, len(parts), 1, func(_, p, _ int) {
		counts := machine.Resize(f.counts[p], dim)
		clear(counts)
		f.counts[p] = counts
		for _, vector := range parts[p].vectors {
			if len(vector.Terms) != len(vector.Values) {
				bad.Store(true)
			}
			for _, term := range vector.Terms {
				if uint(term) >= uint(len(counts)) {
					bad.Store(true)
					return
				}
				counts[term]++
			}
		}
	})
	return !bad.Load()
}

// place sizes the arrays, writes the heads, and turns each count into the
// position at which its part writes. It reports whether the positions fit.
func (f *InvertedFile) place(frontParts, dim, threads int) bool {
	r := &f.raw
	r.Heads = machine.Resize(r.Heads, dim+1)
	r.Heads[dim] = raw.Head{}
	denseFrom := uint32(max(2, r.Stride/denseShare))
	type position struct{ entry, row int }
	starts := make([]position, threads+1)
	machine.Each(threads, func(w int) {
		var used position
		lo, hi := machine.Share(dim, w, threads)
		for term := lo; term < hi; term++ {
			var total uint32
			for _, counts := range f.counts {
				total += counts[term]
			}
			r.Heads[term].End = total
			if total >= denseFrom {
				used.row++
			} else {
				used.entry += int(total)
			}
		}
		starts[w+1] = used
	})
	for w := range threads {
		starts[w+1].entry += starts[w].entry
		starts[w+1].row += starts[w].row
	}
	all := starts[threads]
	if uint64(all.entry) >= denseMark || uint64(all.row) > math.MaxUint32-denseMark {
		return false
	}
	r.Slots, r.Weights = machine.Resize(r.Slots, all.entry), machine.Resize(r.Weights, all.entry)
	r.Dense = machine.Resize(r.Dense, all.row*r.Stride)
	machine.Each(threads, func(w int) {
		clear(r.Dense[starts[w].row*r.Stride : starts[w+1].row*r.Stride])
		at, row := uint32(starts[w].entry), uint32(starts[w].row)
		lo, hi := machine.Share(dim, w, threads)
		for term := lo; term < hi; term++ {
			if r.Heads[term].End >= denseFrom {
				for _, counts := range f.counts {
					counts[term] = denseMark + row
				}
				row++
				r.Heads[term] = raw.Head{Dense: row}
				continue
			}
			head := raw.Head{Start: at, Front: at}
			for p, counts := range f.counts {
				counts[term], at = at, at+counts[term]
				if p < frontParts {
					head.Front = at
				}
			}
			head.End = at
			r.Heads[term] = head
		}
	})
	return true
}
