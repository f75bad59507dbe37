package kernels

import (
	"encoding/binary"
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
	for i, span := range spans {
		r := &out[i]
		r.Lanes = p.Start
		for half := range 2 {
			sumEight((*[8]float32)(r.Lanes[half*8:]), half, terms[span.Start:span.End], values[span.Start:span.End], p)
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

// sumEight does half a panel, since eight sums are what fits in registers.
func sumEight(s *[8]float32, half int, terms []int32, values []float32, p *raw.Panel) {
	s0, s1, s2, s3, s4, s5, s6, s7 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
	index, lines := p.Index, p.Lines
	for h, term := range terms {
		u, v := (*[8]float32)(lines[index[min(uint32(term), uint32(len(index)-1))]][half&1*8:]), values[h]
		s0 += float32(v * u[0])
		s1 += float32(v * u[1])
		s2 += float32(v * u[2])
		s3 += float32(v * u[3])
		s4 += float32(v * u[4])
		s5 += float32(v * u[5])
		s6 += float32(v * u[6])
		s7 += float32(v * u[7])
	}
	*s = [8]float32{s0, s1, s2, s3, s4, s5, s6, s7}
}

func packGeneric(lines []uint16, weights []uint8, spans []Span, scales []float32, terms []int32, values []float32, own uint32) {
	for i, span := range spans {
		end, values := max(2, (span.End-span.Start+1)&^1), values[span.Start:span.End]
		lines[0], weights[0], lines[end-1], weights[end-1] = 0, 0, 0, 0
		for h, term := range terms[span.Start:span.End] {
			lines[h], weights[h] = uint16(raw.Line(term, own)), MaxWeight
			if w := math.Abs(float64(float32(values[h] * scales[i]))); w < MaxWeight {
				weights[h] = uint8(math.Ceil(w))
			}
		}
		lines, weights = lines[end:], weights[end:]
	}
}

func boundGeneric(masks []uint64, margins []uint16, limits []int16, ends []uint32, start uint32,
	lines []uint16, weights []uint8, m *raw.Maxima,
) {
	for i, end := range ends {
		mask, margin := uint64(0), uint32(math.MaxUint16)
		for word := 0; word < 64; word += 8 {
			even, odd := boundEight(word, lines[start:end], weights[start:end], m.Lines)
			for block := word; block < word+8; block += 2 {
				a, b := uint32(uint16(limits[i])-uint16(even)), uint32(uint16(limits[i])-uint16(odd))
				mask |= uint64(a>>15|b>>15<<1) << (block & 63)
				margin = min(margin, a, b)
				even, odd = even>>16, odd>>16
			}
		}
		masks[i], margins[i], start = mask, uint16(margin), end
	}
}

// boundEight sums eight blocks in the 16-bit lanes of two integers. A product
// is below 2^15, so a lane's top bit shows that it saturated before it can carry.
func boundEight(word int, lines []uint16, weights []uint8, table [][64]uint8) (even, odd uint64) {
	const bytes, tops = 0x00ff00ff00ff00ff, 0x8000800080008000
	var evenFull, oddFull uint64
	weights = weights[:len(lines)]
	for h, line := range lines {
		u, w := binary.LittleEndian.Uint64(table[line][word&56:]), uint64(weights[h])
		even = even&^tops + u&bytes*w
		odd = odd&^tops + u>>8&bytes*w
		evenFull |= even
		oddFull |= odd
	}
	return even&^tops | evenFull&tops>>15*MaxBound, odd&^tops | oddFull&tops>>15*MaxBound
}

func dotGeneric(out []float32, spans []Span, terms []int32, values, dense []float32) {
	for i, span := range spans {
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

func proposeGeneric(out []Shortlist, spans []Span, terms []int32, values []float32, l *raw.Leaders, t *Tally) {
	for i, span := range spans {
		terms, values := terms[span.Start:span.End], values[span.Start:span.End]
		var largest uint32
		for h, term := range terms {
			line, weight := leadersOf(l, term, values[h])
			largest = max(largest, line[0]&^l.Mask>>16*weight)
		}
		n := -1
		for floor := largest >> floorShift; n < 0; floor = 2*floor + 1 {
			n = t.list(terms, values, l, floor)
		}
		for j, number := range t.numbers[:n] {
			t.totals[number] += t.amounts[j]
		}
		// A key is a vector's total above its number. A repeat finds the total cleared.
		var keys [listed]uint32
		for _, number := range t.numbers[:n] {
			key := t.totals[number]&^l.Mask | number
			t.totals[number] = 0
			for place := 0; key > keys[listed-1] && place < listed; place++ {
				keys[place], key = max(keys[place], key), min(keys[place], key)
			}
		}
		for place, key := range keys {
			out[i].Vectors[place], out[i].Estimates[place] = int32(key&l.Mask), float32(key&^l.Mask>>1)*0x1p-30
			if key <= l.Mask {
				out[i].Vectors[place] = -1
			}
		}
	}
}

// leadersOf returns the line for an entry of a row, and the entry's 15-bit weight.
func leadersOf(l *raw.Leaders, term int32, value float32) (line *[raw.Lanes]uint32, weight uint32) {
	bits := math.Float32bits(value)
	return &l.Lines[int(min(uint32(term), uint32(l.Dim)))+int(bits>>31)*l.Negative], raw.Level(bits, math.MaxInt16)
}

// list notes the row's products above floor, and returns their number, or -1 if they do not fit.
func (t *Tally) list(terms []int32, values []float32, l *raw.Leaders, floor uint32) (n int) {
	for h, term := range terms {
		line, weight := leadersOf(l, term, values[h])
		for _, entry := range line {
			product := entry &^ l.Mask >> 16 * weight
			if product <= floor {
				break
			}
			t.numbers[n], t.amounts[n] = entry&l.Mask, product
			n++
		}
		if n > tallied {
			return -1
		}
	}
	return n
}
