package anneal

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// unit is the length of the heaviest row in the table's integers. With it, the
// largest sample fits in one sum, with room to spare.
const unit = 1 << 13

// sample is the rows that are annealed, in random order. Every rank has all of it.
// Values are whole numbers, and terms are numbered anew without the rarest ones.
type sample struct {
	rows    []row
	spans   []kernels.Span
	entries layout.Vector
	dim     int
	// pooled is the length of the sum of all rows: the objective of a single cluster.
	pooled float64
}

// row is what a sample knows of a row beside its entries.
type row struct {
	number   int64 // across ranks
	label    int32
	weight   float32
	listed   int64 // the sum of the squares of its entries
	unlisted int64 // the same for the terms that were left out
}

// drawn is rows as they come from the ranks.
type drawn struct {
	rows    []row
	offsets []int64
	entries layout.Vector
}

// gather returns about n rows of all ranks, with their labels. Collective.
func gather(d *cluster.Data, labels []int32, n float64, stream uint64) drawn {
	places, weigh := d.Draw(n, stream)
	rows, lengths, size := make([]row, len(places)), make([]int64, len(places)), int64(0)
	for j, i := range places {
		rows[j] = row{number: d.First + int64(i), label: labels[i], weight: float32(weigh(i))}
		lengths[j] = d.Rows.Offsets[i+1] - d.Rows.Offsets[i]
		size += lengths[j]
	}
	terms, values := machine.Aligned[int32](int(size))[:0], machine.Aligned[float32](int(size))[:0]
	for _, i := range places {
		v := d.Rows.Vector(int(i))
		terms = append(terms, v.Terms...)
		values = append(values, v.Values...)
	}
	all := drawn{offsets: []int64{0}}
	all.rows = ranks.All(d.Group, rows)
	all.entries.Terms = ranks.All(d.Group, terms)
	all.entries.Values = ranks.All(d.Group, values)
	lengths = ranks.All(d.Group, lengths)
	for j, length := range lengths {
		all.offsets = append(all.offsets, all.offsets[j]+length)
	}
	return all
}

// commonTerms numbers up to most of the terms that occur more than once, and gives the others -1.
func commonTerms(terms []int32, dim, most int) (numbers []int32, kept int) {
	numbers = make([]int32, dim)
	for _, term := range terms {
		numbers[term]++
	}
	// Terms are numbered from frequent to rare, so the last ones matter least.
	for term, count := range numbers {
		numbers[term] = -1
		if count > 1 && kept < most {
			numbers[term] = int32(kept)
			kept++
		}
	}
	return numbers, kept
}

// newSample shuffles the rows, and keeps at most mostTerms of their dim terms.
func newSample(from drawn, dim, mostTerms int, stream uint64) *sample {
	order := make([]uint64, len(from.rows))
	for j, r := range from.rows {
		order[j] = machine.Mix(stream, uint64(r.number))<<32 | uint64(j)
	}
	new(csr.Sorter).SortKeys(order)

	numbers, kept := commonTerms(from.entries.Terms, dim, mostTerms)
	size := len(from.entries.Terms)
	s := &sample{dim: kept, rows: make([]row, 0, len(order)), spans: make([]kernels.Span, 0, len(order))}
	s.entries = layout.Vector{Terms: machine.Aligned[int32](size)[:0], Values: machine.Aligned[float32](size)[:0]}
	for _, key := range order {
		j := uint32(key)
		lo, hi := from.offsets[j], from.offsets[j+1]
		s.add(from.rows[j], from.entries.Terms[lo:hi], from.entries.Values[lo:hi], numbers)
	}
	s.pool()
	return s
}

// add appends a unit row. Whether a term is kept cannot be predicted, so it moves a cursor instead of branching.
func (s *sample) add(r row, terms []int32, values []float32, numbers []int32) {
	start := len(s.entries.Terms)
	keptTerms, keptValues := s.entries.Terms[:start+len(terms)], s.entries.Values[:start+len(terms)]
	end, scale := start, r.weight*unit
	for h, term := range terms {
		value, number := int64(values[h]*scale), numbers[term]
		dropped := int64(number >> 31) // all ones, or zero
		keptTerms[end], keptValues[end] = number, float32(value)
		end += int(1 + dropped)
		r.listed += value * value &^ dropped
		r.unlisted += value * value & dropped
	}
	s.entries = layout.Vector{Terms: keptTerms[:end], Values: keptValues[:end]}
	s.rows = append(s.rows, r)
	s.spans = append(s.spans, kernels.Span{Start: int64(start), End: int64(end)})
}

// pool sets pooled.
func (s *sample) pool() {
	totals, squares := make([]int64, s.dim), int64(0)
	for h, term := range s.entries.Terms {
		totals[term] += int64(s.entries.Values[h])
	}
	for _, total := range totals {
		squares += total * total
	}
	for _, r := range s.rows {
		squares += r.unlisted
	}
	s.pooled = math.Sqrt(float64(squares))
}

func (s *sample) vector(j int) layout.Vector {
	span := s.spans[j]
	return layout.Vector{Terms: s.entries.Terms[span.Start:span.End], Values: s.entries.Values[span.Start:span.End]}
}

// labelsOf returns a label for each of this rank's rows, which is -1 outside the sample.
func (s *sample) labelsOf(d *cluster.Data) []int32 {
	labels := slices.Repeat([]int32{-1}, d.Rows.Rows())
	for _, r := range s.rows {
		if i, here := d.Local(r.number); here {
			labels[i] = r.label
		}
	}
	return labels
}
