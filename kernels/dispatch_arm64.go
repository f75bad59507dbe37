//go:build !purego

package kernels

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/sivf-go/kmeans/internal/raw"
)

func assembled() []Set {
	if cpu.ARM64.HasASIMD {
		return []Set{{neon}}
	}
	return nil
}

func (s Set) scan(scores []float32, terms []int32, values []float32, f *raw.InvertedFile, e extent) {
	heads, dim := &f.Heads[0].Start, len(f.Heads)-1
	slots, weights, dense := unsafe.SliceData(f.Slots), unsafe.SliceData(f.Weights), unsafe.SliceData(f.Dense)
	if s.level == neon {
		scanNEON(&scores[0], &terms[0], &values[0], len(terms), heads, dim, e.from, e.to, slots, weights, dense, f.Stride, e.lo, e.hi, false)
	} else {
		scanGeneric(scores, terms, values, f, e)
	}
}

func (s Set) best(scores []float32) int {
	if s.level == neon {
		return bestNEON(&scores[0], len(scores))
	}
	return bestGeneric(scores)
}

func (s Set) verify(out []Sums, spans []Span, terms []int32, values []float32, p *raw.Panel) {
	t, v := unsafe.SliceData(terms), unsafe.SliceData(values)
	if s.level == neon {
		verifyNEON(&out[0].Lanes[0], &spans[0].Start, len(spans), t, v, &p.Index[0], len(p.Index)-1, &p.Lines[0][0], &p.Start[0])
	} else {
		verifyGeneric(out, spans, terms, values, p)
	}
}

func (s Set) pack(lines []uint16, weights []uint8, spans []Span, scales []float32, terms []int32, values []float32, own uint32) {
	t, v := unsafe.SliceData(terms), unsafe.SliceData(values)
	if s.level == neon {
		packNEON(&lines[0], &weights[0], &spans[0].Start, len(spans), &scales[0], t, v, len(terms), own)
	} else {
		packGeneric(lines, weights, spans, scales, terms, values, own)
	}
}

func (s Set) bound(masks []uint64, margins []uint16, limits []int16, ends []uint32, start uint32,
	lines []uint16, weights []uint8, m *raw.Maxima,
) {
	if s.level == neon {
		boundNEON(&masks[0], &margins[0], &limits[0], &ends[0], len(ends), int(start), &lines[0], &weights[0], &m.Lines[0][0])
	} else {
		boundGeneric(masks, margins, limits, ends, start, lines, weights, m)
	}
}

func (s Set) dot(out []float32, spans []Span, terms []int32, values, dense []float32) {
	t, v, d := unsafe.SliceData(terms), unsafe.SliceData(values), unsafe.SliceData(dense)
	if s.level == neon {
		dotNEON(&out[0], &spans[0].Start, len(spans), t, v, d, len(dense))
	} else {
		dotGeneric(out, spans, terms, values, dense)
	}
}

func (s Set) drift(out []float32, spans []Span, groups []uint8, terms []int32, values []float32, c *raw.Changes) {
	t, v, own := unsafe.SliceData(terms), unsafe.SliceData(values), uint32(len(c.Lines)/2)
	if s.level == neon {
		driftNEON(&out[0], &spans[0].Start, len(spans), &groups[0], t, v, &c.Lines[0][0], own)
	} else {
		driftGeneric(out, spans, groups, terms, values, c)
	}
}

func (s Set) propose(out []Shortlist, spans []Span, terms []int32, values []float32, l *raw.Leaders, t *Tally) {
	first, v := unsafe.SliceData(terms), unsafe.SliceData(values)
	if s.level == neon {
		proposeNEON(&out[0].Vectors[0], &spans[0].Start, len(spans), first, v, len(terms)-1,
			&l.Lines[0][0], l.Dim, l.Negative, l.Mask, &t.totals[0], &t.numbers[0], &t.amounts[0])
	} else {
		proposeGeneric(out, spans, terms, values, l, t)
	}
}

func (s Set) draw(out []int32, spans []Span, tickets []Ticket, terms []int32, values []float32, t *raw.Totals, noise []float32) {
	first, v := unsafe.SliceData(terms), unsafe.SliceData(values)
	stride, lastNoise := len(t.Lengths)*raw.Lanes, len(noise)-raw.MostTotals
	if s.level == neon {
		drawNEON(&out[0], &spans[0].Start, len(spans), &tickets[0].Own, first, v, len(terms)-1,
			&t.Values[0], t.Dim, stride, &t.Lengths[0].Squares[0], &ownMarks[0], &noise[0], lastNoise)
	} else {
		drawGeneric(out, spans, tickets, terms, values, t, noise)
	}
}

func (s Set) fold(folded []byte, marks []Marks, text []byte) {
	if s.level == neon {
		foldNEON(&folded[0], &marks[0].Word, &text[0], len(marks))
	} else {
		foldGeneric(folded, marks, text)
	}
}
