package kernels

import (
	"math"

	"github.com/sivf-go/kmeans/internal/raw"
)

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
