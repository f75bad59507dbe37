//go:build !purego

package kernels

import (
	"math"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/sivf-go/kmeans/internal/raw"
)

// Each function branches to a direct call: a func value would make the
// arguments escape to the heap.

func highestLevel() level {
	switch x := &cpu.X86; {
	case !x.HasAVX2:
		return generic
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL:
		return avx512
	}
	return avx2
}

func (s Set) scan(scores []float32, terms []int32, values []float32, f *raw.InvertedFile, e extent) {
	heads, dim := &f.Heads[0].Start, len(f.Heads)-1
	slots, weights, dense := unsafe.SliceData(f.Slots), unsafe.SliceData(f.Weights), unsafe.SliceData(f.Dense)
	switch s.level {
	case avx512:
		scanAVX512(&scores[0], &terms[0], &values[0], len(terms), heads, dim, e.from, e.to, slots, weights, dense, f.Stride, e.lo, e.hi)
	case avx2:
		scanAVX2(&scores[0], &terms[0], &values[0], len(terms), heads, dim, e.from, e.to, slots, weights, dense, f.Stride, e.lo, e.hi)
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

func (s Set) pack(lines []uint16, weights []uint8, terms []int32, values []float32, scale float32, own uint32) {
	switch s.level {
	case avx512:
		packAVX512(&lines[0], &weights[0], &terms[0], &values[0], len(terms), math.Float32bits(scale), own)
	case avx2:
		packAVX2(&lines[0], &weights[0], &terms[0], &values[0], len(terms), math.Float32bits(scale), own)
	default:
		packGeneric(lines, weights, terms, values, scale, own)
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
