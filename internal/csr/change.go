package csr

import (
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// Change is how a sparse vector changed. Some terms are listed, with their values
// before and after; a term that came or went has a zero. All others are in Scaled,
// and were multiplied by Scale, but for an error of 2^-22 of their size.
// A Scale of 0 says that nothing is known of the old vector.
type Change struct {
	Terms         []int32
	Before, After []float32
	Scale         float32
	Scaled        layout.Vector // the new values; it may have the listed terms too
}

// Differ finds the change between any two vectors, reusing its memory.
type Differ struct {
	dense  []float32
	change Change
}

// Compare lists every term of two vectors over dim terms. The result is valid until the next call.
func (d *Differ) Compare(dim int, before, after layout.Vector) *Change {
	if len(d.dense) != dim {
		d.dense = make([]float32, dim)
	}
	c := &d.change
	*c = Change{Terms: append(c.Terms[:0], after.Terms...), Before: machine.Reuse(c.Before, len(after.Terms)), After: append(c.After[:0], after.Values...), Scale: 1}
	dense, old := d.dense, c.Before
	for h, term := range before.Terms {
		dense[term] = before.Values[h]
	}
	for h, term := range after.Terms {
		old[h], dense[term] = dense[term], 0
	}
	for _, term := range before.Terms {
		if gone := d.dense[term]; gone != 0 {
			c.Terms = append(c.Terms, term)
			c.Before = append(c.Before, gone)
			c.After = append(c.After, 0)
			d.dense[term] = 0
		}
	}
	return c
}
