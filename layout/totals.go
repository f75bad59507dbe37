package layout

import (
	"errors"
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/raw"
)

// Totals holds up to 128 sums of rows side by side, with all of a term's values together.
// They are int32, so a row that is added and taken away leaves no trace. A row's values
// must be whole numbers, and small enough that no sum is longer than 2^31.
type Totals struct {
	raw     raw.Totals // first, for package kernels
	squares []int64    // the squared length of each sum
}

// NewTotals returns n sums of no rows, over dim terms.
func NewTotals(dim, n int) (*Totals, error) {
	if dim < 0 || dim >= math.MaxInt32/raw.MostTotals || n < 1 || n > raw.MostTotals {
		return nil, errors.New("layout: Totals takes 1 to 128 sums, of dimension 0 to 2^24-2")
	}
	stride := padded(n)
	t := &Totals{squares: make([]int64, n), raw: raw.Totals{
		Values:  machine.Aligned[int32]((dim + 1) * stride),
		Lengths: machine.Aligned[raw.Lengths](stride / Lanes),
		Dim:     dim,
	}}
	for sum := range stride {
		lengths := &t.raw.Lengths[sum/Lanes]
		lengths.Norms[sum%Lanes] = raw.LeastNorm
		if sum >= n {
			lengths.Start[sum%Lanes] = float32(math.Inf(-1))
		}
	}
	return t, nil
}

// Add adds a row to a sum, or with a sign of -1 takes it away. The row may have more
// terms than it lists, which no other row has; unlisted is the sum of their squares.
func (t *Totals) Add(sum, sign int, row Vector, unlisted int64) error {
	if uint(sum) >= uint(len(t.squares)) || sign*sign != 1 || len(row.Terms) != len(row.Values) {
		return errors.New("layout: Add needs one of the table's sums, a sign of 1 or -1, and one value for each term")
	}
	totals, values := t.raw.Values[sum:], row.Values[:len(row.Terms)]
	dim, stride := uint(t.raw.Dim), uint(len(t.raw.Lengths)*Lanes)
	change := int64(sign) * unlisted
	for h, term := range row.Terms {
		if uint(term) >= dim {
			continue
		}
		total := &totals[uint(term)*stride]
		before, amount := int64(*total), int64(int32(values[h]))*int64(sign)
		*total = int32(before + amount)
		change += amount * (2*before + amount)
	}
	t.squares[sum] += change
	lengths := &t.raw.Lengths[sum/Lanes]
	lengths.Squares[sum%Lanes] = float32(t.squares[sum])
	lengths.Norms[sum%Lanes] = max(float32(t.Length(sum)), raw.LeastNorm)
	return nil
}

// Length returns that of a sum, or 0 if there is no such sum.
func (t *Totals) Length(sum int) float64 {
	if uint(sum) >= uint(len(t.squares)) {
		return 0
	}
	return math.Sqrt(float64(max(t.squares[sum], 0)))
}
