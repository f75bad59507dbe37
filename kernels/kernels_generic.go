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
	var lines [64]*[raw.Lanes]float32
	for i, span := range spans {
		fetchRows(i, spans, terms, values)
		r := &out[i]
		r.Lanes = p.Start
		for h := span.Start; h < span.End; h += int64(len(lines)) {
			run := terms[h:min(h+int64(len(lines)), span.End)]
			findLines(lines[:len(run)], run, p)
			addLines(&r.Lanes, lines[:len(run)], values[h:])
		}
		r.rank()
	}
}

// findLines looks up the terms' lines in a loop of its own, so that the cache misses overlap.
func findLines(lines []*[raw.Lanes]float32, terms []int32, p *raw.Panel) {
	index, table := p.Index, p.Lines
	for h, term := range terms {
		lines[h] = &table[index[min(uint32(term), uint32(len(index)-1))]]
	}
}

// addLines adds each line times its value to the sums, in order. Sixteen sums do not fit
// in registers, so it takes four lines for each time that it loads and stores them.
func addLines(sums *[raw.Lanes]float32, lines []*[raw.Lanes]float32, values []float32) {
	for ; len(lines) >= 4; lines, values = lines[4:], values[4:] {
		a, b, c, d, v := lines[0][:], lines[1][:], lines[2][:], lines[3][:], (*[4]float32)(values)
		v0, v1, v2, v3 := v[0], v[1], v[2], v[3]
		for j := 0; j < raw.Lanes; j += 2 {
			sums[j] = sums[j] + float32(v0*a[j]) + float32(v1*b[j]) + float32(v2*c[j]) + float32(v3*d[j])
			sums[j+1] = sums[j+1] + float32(v0*a[j+1]) + float32(v1*b[j+1]) + float32(v2*c[j+1]) + float32(v3*d[j+1])
		}
	}
	for h, line := range lines {
		for j, u := range line {
			sums[j] += float32(values[h] * u)
		}
	}
}

// rank fills in the two largest sums. It compares integers that order as the floats do,
// which the compiler does without the branches that would mispredict.
func (r *Sums) rank() {
	// flip turns a float's bits into such an integer, and back.
	flip := func(bits int32) int32 { return bits ^ bits>>31&math.MaxInt32 }
	best, second := int64(math.MinInt64), int64(math.MinInt64)
	for lane, sum := range &r.Lanes {
		key := int64(flip(int32(math.Float32bits(sum))))<<32 | int64(raw.Lanes-1-lane)
		best, second = max(best, key), max(second, min(best, key))
	}
	sumOf := func(key int64) float32 { return math.Float32frombits(uint32(flip(int32(key >> 32)))) }
	r.Best, r.Second, r.Lane = sumOf(best), sumOf(second), raw.Lanes-1-int32(best)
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
