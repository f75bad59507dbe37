package layout

import (
	"math"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Terms are dealt out to strands in runs that fill a cache line of a panel's index. Each strand has
// lines of its own, so workers that load different strands write to no cache line in common.
const strands, termsInRun = 64, 16

// mostLoaders share a panel. Each goes through all entries to find its own, so more would gain little.
const mostLoaders = 16

// lineRange is the lines that one worker has filled.
type lineRange struct{ first, end uint32 }

// LoadOn is Load of all terms, on several threads if the vectors have enough entries to repay that.
func (p *Panel) LoadOn(threads, dim int, vectors []Vector) error {
	entries := 0
	for _, vector := range vectors {
		entries += len(vector.Terms)
	}
	threads = min(threads, mostLoaders, entries>>14)
	if threads < 2 || dim < 0 || dim > min(4*entries, math.MaxInt32/2) || len(vectors) > Lanes {
		return p.Load(dim, vectors, nil)
	}
	inStrand := (dim/(strands*termsInRun)+1)*termsInRun + 1 // with a line that loadStrands may write in vain
	var old []lineRange
	if len(p.ranges) == threads && len(p.raw.Index) == dim+1 {
		old, p.ranges = p.ranges, nil // Each worker clears its own.
	}
	p.reset(dim, len(vectors))
	if lines := 1 + strands*inStrand; len(p.raw.Lines) < lines {
		p.raw.Lines, p.terms = machine.Uncleared[[Lanes]float32](lines), make([]int32, 1, lines)
		p.raw.Lines[0] = [Lanes]float32{}
	}
	p.ranges = make([]lineRange, threads)
	var bad atomic.Bool
	machine.Each(threads, func(w int) {
		if old != nil {
			p.forget(old[w])
		}
		lo, hi := machine.Share(strands, w, threads)
		first := uint32(1 + lo*inStrand)
		end, ok := p.loadStrands(uint32(lo), uint32(hi), first, vectors)
		p.ranges[w] = lineRange{first, end}
		if !ok {
			bad.Store(true)
		}
	})
	if bad.Load() {
		*p = Panel{}
		return errVector
	}
	return nil
}

// forget takes the terms of some lines out of the index.
func (p *Panel) forget(lines lineRange) {
	for _, term := range p.terms[lines.first:lines.end] {
		p.raw.Index[term] = 0
	}
}

// loadStrands gives the terms of the strands from lo to hi the lines from first on, and returns the end of those.
func (p *Panel) loadStrands(lo, hi, first uint32, vectors []Vector) (end uint32, ok bool) {
	const batch = 256
	index, lines, owners := p.raw.Index[:len(p.raw.Index)-1], p.raw.Lines, p.terms[:cap(p.terms)]
	var places [batch]uint8
	end = first
	for lane, vector := range vectors {
		if len(vector.Values) != len(vector.Terms) {
			return end, false
		}
		for from := 0; from < len(vector.Terms); from += batch {
			terms := vector.Terms[from:min(from+batch, len(vector.Terms))]
			values, n := vector.Values[from:][:len(terms)], uint32(0)
			for h, term := range terms { // Neither loop branches on the data.
				places[n%batch] = uint8(h)
				n += ((uint32(term)/termsInRun-lo)%strands - (hi - lo)) >> 31
			}
			known := end
			for _, h := range places[:n] {
				term := terms[h]
				if uint(term) >= uint(len(index)) {
					return end, false
				}
				fresh := (index[term] - 1) >> 31
				owners[end] = term
				index[term] |= end & -fresh
				end += fresh
			}
			clear(lines[known:end])
			for _, h := range places[:n] {
				lines[index[terms[h]]][lane%Lanes] = values[h]
			}
		}
	}
	return end, true
}
