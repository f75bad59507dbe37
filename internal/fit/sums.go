package fit

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/layout"
)

// residues are what a cluster's integer sums differ by from its centroid's
// values times its norm. They take a quarter of the room of the sums.
type residues struct {
	small []int16 // beside the centroid's terms; math.MinInt16 stands for the next of large
	large []int32 // enough for any sum below 2^54
}

// divide sets values to the sums over their norm, and keeps what that loses.
func (r *residues) divide(values []float32, sums []int64, norm float64) {
	values, small, inverse := values[:len(sums)], r.small[:len(sums)], 1/norm
	r.large = r.large[:0]
	for h, sum := range sums {
		value := float32(float64(sum) * inverse)
		residue := sum - int64(float64(value)*norm)
		if values[h], small[h] = value, int16(residue); uint64(residue+math.MaxInt16) > 2*math.MaxInt16 {
			small[h], r.large = math.MinInt16, append(r.large, int32(residue))
		}
	}
}

// adder is one worker's scratch for summing changes by term.
type adder struct {
	amounts []int64
	touched []int32
	terms   []int32
	sums    []int64
	outbox  [][]delta
	_       [64]byte // keeps workers off each other's cache lines
}

func (a *adder) add(term int32, amount int64) {
	if a.amounts[term] == 0 {
		a.touched = append(a.touched, term)
	}
	a.amounts[term] += amount
}

// addRow does not branch on whether a term is new, which would mispredict.
func (a *adder) addRow(d *data, i int, scale float64) {
	terms, values := d.rows.Row(i)
	n, amounts := len(a.touched), a.amounts
	touched := slices.Grow(a.touched, len(terms))[:n+len(terms)]
	for h, term := range terms {
		old := amounts[term]
		touched[n] = term
		n += int(uint64(^(old | -old)) >> 63)
		amounts[term] = old + int64(float64(values[h])*scale)
	}
	a.touched = touched[:n]
}

// merge puts the old sums plus the changes in terms and sums, without the
// zeros, and returns how many there are.
func (a *adder) merge(old layout.Vector, r residues, norm float64) (n int) {
	amounts, terms, sums := a.amounts, a.terms, a.sums[:len(a.terms)]
	oldTerms, oldValues := old.Terms[:len(r.small)], old.Values[:len(r.small)]
	for h, small := range r.small {
		term, residue := oldTerms[h], int64(small)
		if small == math.MinInt16 {
			residue, r.large = int64(r.large[0]), r.large[1:]
		}
		sum := int64(float64(oldValues[h])*norm) + residue + amounts[term]
		terms[n], sums[n], amounts[term] = term, sum, 0
		if sum != 0 {
			n++
		}
	}
	for _, term := range a.touched {
		sum := amounts[term]
		terms[n], sums[n], amounts[term] = term, sum, 0
		n += int(uint64(sum|-sum) >> 63)
	}
	return n
}
