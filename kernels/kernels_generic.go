package kernels

import (
	"math"

	"github.com/sivf-go/kmeans/internal/raw"
)

// These loops are the specification of the assembly. Each product is wrapped
// in float32(), which stops the compiler from fusing it with the add.

func scanGeneric(scores []float32, terms []int32, values []float32, f *raw.InvertedFile, e extent) {
	for h, term := range terms {
		head, v := f.Heads[min(uint32(term), uint32(len(f.Heads)-1))], values[h]
		if head.Dense > 0 {
			row := f.Dense[int(head.Dense-1)*f.Stride:][e.lo:e.hi]
			sums := scores[e.lo:][:len(row)]
			for c, u := range row {
				sums[c] += float32(v * u)
			}
			continue
		}
		ends := [3]uint32{head.Start, head.Front, head.End}
		weights := f.Weights[ends[e.from]:ends[e.to]]
		for q, c := range f.Slots[ends[e.from]:][:len(weights)] {
			scores[c] += float32(v * weights[q])
		}
	}
}

func bestGeneric(scores []float32) int {
	best, top := 0, scores[0]
	for c, score := range scores {
		if score > top {
			best, top = c, score
		}
	}
	return best
}

func verifyGeneric(out []Sums, spans []Span, terms []int32, values []float32, p *raw.Panel) {
	var lines [64]uint32
	for i, span := range spans {
		fetchRows(i, spans, terms, values)
		r := &out[i]
		r.Lanes = p.Start
		for h := span.Start; h < span.End; h += int64(len(lines)) {
			run := terms[h:min(h+int64(len(lines)), span.End)]
			findLines(lines[:len(run)], run, p)
			for half := range 2 {
				sumEight(&r.Lanes, half, lines[:len(run)], values[h:], p.Lines)
			}
		}
		lane := bestGeneric(r.Lanes[:])
		r.Best, r.Second, r.Lane = r.Lanes[lane], float32(math.Inf(-1)), int32(lane)
		for other, sum := range r.Lanes {
			if sum > r.Second && other != lane {
				r.Second = sum
			}
		}
	}
}

// findLines looks up the terms' lines in a loop of its own, so that the cache misses overlap.
func findLines(lines []uint32, terms []int32, p *raw.Panel) {
	index := p.Index
	for h, term := range terms {
		lines[h] = index[min(uint32(term), uint32(len(index)-1))]
	}
}

// sumEight does half a panel, since eight sums are what fits in registers.
func sumEight(sums *[raw.Lanes]float32, half int, lines []uint32, values []float32, table [][raw.Lanes]float32) {
	first := half & 1 * 8
	s := (*[8]float32)(sums[first:])
	s0, s1, s2, s3, s4, s5, s6, s7 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
	for h, v := range values[:len(lines)] {
		u := (*[8]float32)(table[lines[h]][first:])
		s0 += float32(v * u[0])
		s1 += float32(v * u[1])
		s2 += float32(v * u[2])
		s3 += float32(v * u[3])
		s4 += float32(v * u[4])
		s5 += float32(v * u[5])
		s6 += float32(v * u[6])
		s7 += float32(v * u[7])
	}
	s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7] = s0, s1, s2, s3, s4, s5, s6, s7
}

func dotGeneric(out []float32, spans []Span, terms []int32, values, dense []float32) {
	for i, span := range spans {
		fetchRows(i, spans, terms, values)
		var sum float32
		values := values[span.Start:span.End]
		for h, term := range terms[span.Start:span.End] {
			if uint(term) < uint(len(dense)) {
				sum += float32(values[h] * dense[term])
			}
		}
		out[i] = sum
	}
}

func driftGeneric(out []float32, spans []Span, groups []uint8, terms []int32, values []float32, c *raw.Changes) {
	own := uint32(len(c.Lines) / 2)
	for i, span := range spans {
		var sums [2][raw.Lanes]float32 // of even and odd terms
		values, fall := values[span.Start:span.End], raw.Groups+groups[i]%raw.Groups
		for h, term := range terms[span.Start:span.End] {
			line, v := &c.Lines[raw.Line(term, own)], math.Float32frombits(math.Float32bits(values[h])&math.MaxInt32)
			for group := range raw.Groups {
				sums[h&1][group] += float32(v * math.Float32frombits(line[group]))
			}
			sums[h&1][fall] += float32(v * math.Float32frombits(line[fall]))
		}
		for lane, odd := range &sums[1] {
			sums[0][lane] += odd
		}
		out[i] = sums[0][bestGeneric(sums[0][:raw.Groups])] + sums[0][fall]
	}
}

// fetchRows stands in for the assembly's prefetches. Before each run of rows it reads a few
// entries of them all, so that their cache misses overlap. It is given the number of each row.
func fetchRows(row int, spans []Span, terms []int32, values []float32) {
	const run = 16
	if row%run == 0 {
		readSomeEntries(spans[row:min(row+run, len(spans))], terms, values)
	}
}

// readSomeEntries returns a sum only so that the compiler keeps the loads.
//
//go:noinline
func readSomeEntries(spans []Span, terms []int32, values []float32) (sum uint32) {
	for _, span := range spans {
		for line := int64(0); line < 4 && span.Start < span.End; line++ {
			h := min(span.Start+line*raw.Lanes, span.End-1)
			sum += uint32(terms[h]) + math.Float32bits(values[h])
		}
	}
	return sum
}
