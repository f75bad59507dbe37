package csr

// Row is a sparse vector. Its terms are distinct, in any order.
type Row struct {
	Terms  []int32
	Values []float32
}

// Change is how a sparse vector became Result. Some terms are listed, with their
// values before and after; a term that came or went has a zero. The values of all
// others were multiplied by Scale, but for an error of 2^-22 of their size.
// A Scale of 0 says that nothing is known of the old vector.
type Change struct {
	Terms         []int32
	Before, After []float32
	Scale         float32
	Result        Row
}

// Differ finds the change between any two vectors, reusing its memory.
type Differ struct {
	dense  []float32
	change Change
}

// Compare lists every term of two vectors over dim terms. The result is valid until the next call.
func (d *Differ) Compare(dim int, before, after Row) *Change {
	if len(d.dense) != dim {
		d.dense = make([]float32, dim)
	}
	c := &d.change
	*c = Change{append(c.Terms[:0], after.Terms...), c.Before[:0], append(c.After[:0], after.Values...), 1, after}
	for h, term := range before.Terms {
		d.dense[term] = before.Values[h]
	}
	for _, term := range after.Terms {
		c.Before, d.dense[term] = append(c.Before, d.dense[term]), 0
	}
	for _, term := range before.Terms {
		if gone := d.dense[term]; gone != 0 {
			c.Terms, c.Before, c.After, d.dense[term] = append(c.Terms, term), append(c.Before, gone), append(c.After, 0), 0
		}
	}
	return c
}
