//go:build !purego

package kernels

import (
	"unsafe"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"

	"github.com/sivf-go/kmeans/internal/raw"
)

// Each function branches to a direct call: a func value would make the
// arguments escape to the heap.

// assembled returns the sets in assembly that this processor can run, slowest first.
func assembled() []Set {
	switch x := &cpu.X86; {
	case !x.HasAVX2:
		return nil
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL:
		return []Set{{avx2}, {avx512}}
	}
	return []Set{{avx2}}
}

// scatter says whether the AVX-512 scan uses gathers and scatters. AMD's are
// microcoded, and slower than a load and a store for each entry.
var scatter = cpuid.CPU.VendorID != cpuid.AMD

func (s Set) scan(scores []float32, terms []int32, values []float32, f *raw.InvertedFile, e extent) {
	heads, dim := &f.Heads[0].Start, len(f.Heads)-1
	slots, weights, dense := unsafe.SliceData(f.Slots), unsafe.SliceData(f.Weights), unsafe.SliceData(f.Dense)
	switch s.level {
	case avx512:
		scanAVX512(&scores[0], &terms[0], &values[0], len(terms), heads, dim, e.from, e.to, slots, weights, dense, f.Stride, e.lo, e.hi, scatter)
	case avx2:
		scanAVX2(&scores[0], &terms[0], &values[0], len(terms), heads, dim, e.from, e.to, slots, weights, dense, f.Stride, e.lo, e.hi, scatter)
	default:
		scanGeneric(scores, terms, values, f, e)
	}
}

func (s Set) best(scores []float32) int {
	switch s.level {
	case avx512:
		return bestAVX512(&scores[0], len(scores))
	case avx2:
		return bestAVX2(&scores[0], len(scores))
	default:
		return bestGeneric(scores)
	}
}

func (s Set) verify(out []Sums, spans []Span, terms []int32, values []float32, p *raw.Panel) {
	t, v := unsafe.SliceData(terms), unsafe.SliceData(values)
	switch s.level {
	case avx512:
		verifyAVX512(&out[0].Lanes[0], &spans[0].Start, len(spans), t, v, &p.Index[0], len(p.Index)-1, &p.Lines[0][0], &p.Start[0])
	case avx2:
		verifyAVX2(&out[0].Lanes[0], &spans[0].Start, len(spans), t, v, &p.Index[0], len(p.Index)-1, &p.Lines[0][0], &p.Start[0])
	default:
		verifyGeneric(out, spans, terms, values, p)
	}
}

func (s Set) pack(lines []uint16, weights []uint8, spans []Span, scales []float32, terms []int32, values []float32, own uint32) {
	t, v := unsafe.SliceData(terms), unsafe.SliceData(values)
	switch s.level {
	case avx512:
		packAVX512(&lines[0], &weights[0], &spans[0].Start, len(spans), &scales[0], t, v, len(terms), own)
	case avx2:
		packAVX2(&lines[0], &weights[0], &spans[0].Start, len(spans), &scales[0], t, v, len(terms), own)
	default:
		packGeneric(lines, weights, spans, scales, terms, values, own)
	}
}

func (s Set) bound(masks []uint64, margins []uint16, limits []int16, ends []uint32, start uint32,
	lines []uint16, weights []uint8, m *raw.Maxima,
) {
	switch s.level {
	case avx512:
		boundAVX512(&masks[0], &margins[0], &limits[0], &ends[0], len(ends), int(start), &lines[0], &weights[0], &m.Lines[0][0])
	case avx2:
		boundAVX2(&masks[0], &margins[0], &limits[0], &ends[0], len(ends), int(start), &lines[0], &weights[0], &m.Lines[0][0])
	default:
		boundGeneric(masks, margins, limits, ends, start, lines, weights, m)
	}
}

func (s Set) dot(out []float32, spans []Span, terms []int32, values, dense []float32) {
	t, v, d := unsafe.SliceData(terms), unsafe.SliceData(values), unsafe.SliceData(dense)
	switch s.level {
	case avx512:
		dotAVX512(&out[0], &spans[0].Start, len(spans), t, v, d, len(dense))
	case avx2:
		dotAVX2(&out[0], &spans[0].Start, len(spans), t, v, d, len(dense))
	default:
		dotGeneric(out, spans, terms, values, dense)
	}
}

func (s Set) drift(out []float32, spans []Span, groups []uint8, terms []int32, values []float32, c *raw.Changes) {
	t, v, own := unsafe.SliceData(terms), unsafe.SliceData(values), uint32(len(c.Lines)/2)
	switch s.level {
	case avx512:
		driftAVX512(&out[0], &spans[0].Start, len(spans), &groups[0], t, v, &c.Lines[0][0], own)
	case avx2:
		driftAVX2(&out[0], &spans[0].Start, len(spans), &groups[0], t, v, &c.Lines[0][0], own)
	default:
		driftGeneric(out, spans, groups, terms, values, c)
	}
}

func (s Set) propose(out []Shortlist, spans []Span, terms []int32, values []float32, l *raw.Leaders, t *Tally) {
	first, v := unsafe.SliceData(terms), unsafe.SliceData(values)
	switch s.level {
	case avx512:
		proposeAVX512(&out[0].Vectors[0], &spans[0].Start, len(spans), first, v, len(terms)-1,
			&l.Lines[0][0], l.Dim, l.Negative, l.Mask, &t.totals[0], &t.numbers[0], &t.amounts[0])
	case avx2:
		proposeAVX2(&out[0].Vectors[0], &spans[0].Start, len(spans), first, v, len(terms)-1,
			&l.Lines[0][0], l.Dim, l.Negative, l.Mask, &t.totals[0], &t.numbers[0], &t.amounts[0])
	default:
		proposeGeneric(out, spans, terms, values, l, t)
	}
}

func (s Set) draw(out []int32, spans []Span, tickets []Ticket, terms []int32, values []float32, t *raw.Totals, noise []float32) {
	first, v := unsafe.SliceData(terms), unsafe.SliceData(values)
	stride, lastNoise := len(t.Lengths)*raw.Lanes, len(noise)-raw.MostTotals
	switch s.level {
	case avx512:
		drawAVX512(&out[0], &spans[0].Start, len(spans), &tickets[0].Own, first, v, len(terms)-1,
			&t.Values[0], t.Dim, stride, &t.Lengths[0].Squares[0], &ownMarks[0], &noise[0], lastNoise)
	case avx2:
		drawAVX2(&out[0], &spans[0].Start, len(spans), &tickets[0].Own, first, v, len(terms)-1,
			&t.Values[0], t.Dim, stride, &t.Lengths[0].Squares[0], &ownMarks[0], &noise[0], lastNoise)
	default:
		drawGeneric(out, spans, tickets, terms, values, t, noise)
	}
}

func (s Set) fold(folded []byte, marks []Marks, text []byte) {
	switch s.level {
	case avx512:
		foldAVX512(&folded[0], &marks[0].Word, &text[0], len(marks))
	case avx2:
		foldAVX2(&folded[0], &marks[0].Word, &text[0], len(marks))
	default:
		foldGeneric(folded, marks, text)
	}
}
