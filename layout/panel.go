package layout

import (
	"errors"
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/raw"
)

// Panel holds a block of up to [Lanes] vectors side by side, a cache line for
// each term in use. The zero value is empty.
type Panel struct {
	raw    raw.Panel   // first, for package kernels
	terms  []int32     // the term of each line in use; the first is the zero line
	ranges []lineRange // of the lines that LoadOn has filled, whose terms lie beyond the length of terms
}

// Load replaces the panel's content with vectors over dim terms. If only is
// not nil, other terms are left out: that is faster when few rows will follow.
// After an error the panel is empty.
func (p *Panel) Load(dim int, vectors []Vector, only []int32) error {
	if dim < 0 || dim > math.MaxInt32 || len(vectors) > Lanes {
		*p = Panel{}
		return errors.New("layout: a panel takes at most 16 vectors, of dimension 0 to 2^31-1")
	}
	p.reset(dim, len(vectors))
	ok := true
	if only != nil {
		p.reserve(len(only))
		p.admit(only)
	}
	for lane, vector := range vectors {
		if only == nil {
			p.reserve(len(vector.Terms))
			p.admit(vector.Terms)
		}
		ok = ok && p.fill(lane, vector)
	}
	if !ok {
		*p = Panel{}
		return errVector
	}
	// Terms that were left out landed on the zero line.
	p.raw.Lines[0] = [Lanes]float32{}
	return nil
}

func (p *Panel) reset(dim, used int) {
	r := &p.raw
	if len(r.Index) != dim+1 {
		*p = Panel{raw: raw.Panel{Index: machine.Aligned[uint32](dim + 1), Lines: machine.Aligned[[Lanes]float32](1)}, terms: []int32{0}}
	}
	for _, term := range p.terms {
		r.Index[term] = 0
	}
	for _, lines := range p.ranges {
		p.forget(lines)
	}
	p.terms, p.ranges = p.terms[:1], nil
	for lane := range r.Start {
		r.Start[lane] = 0
		if lane >= used {
			r.Start[lane] = float32(math.Inf(-1))
		}
	}
}

// reserve makes room for n more terms, and one that admit may write in vain.
func (p *Panel) reserve(n int) {
	need := min(len(p.terms)+n, len(p.raw.Index)) + 1
	if need <= len(p.raw.Lines) {
		return
	}
	lines := machine.Uncleared[[Lanes]float32](need + need/2)
	copy(lines, p.raw.Lines[:len(p.terms)])
	p.raw.Lines = lines
	p.terms = append(make([]int32, 0, len(lines)), p.terms...)
}

// admit gives a line to each term that has none. Whether it has one cannot be
// predicted, so the loop does not branch on it.
func (p *Panel) admit(terms []int32) {
	index := p.raw.Index[:len(p.raw.Index)-1]
	n, owners := uint32(len(p.terms)), p.terms[:cap(p.terms)]
	for _, term := range terms {
		if uint(term) >= uint(len(index)) {
			continue
		}
		line := index[term]
		fresh := (line - 1) >> 31
		owners[n] = term
		index[term] = line | n&-fresh
		n += fresh
	}
	clear(p.raw.Lines[len(p.terms):n])
	p.terms = owners[:n]
}

func (p *Panel) fill(lane int, vector Vector) bool {
	if len(vector.Values) != len(vector.Terms) {
		return false
	}
	index, lines := p.raw.Index[:len(p.raw.Index)-1], p.raw.Lines
	for h, term := range vector.Terms {
		if uint(term) >= uint(len(index)) {
			return false
		}
		lines[index[term]][lane%Lanes] = vector.Values[h]
	}
	return true
}
