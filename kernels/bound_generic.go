package kernels

import (
	"encoding/binary"
	"math"

	"github.com/sivf-go/kmeans/internal/raw"
)

func packGeneric(lines []uint16, weights []uint8, spans []Span, scales []float32, terms []int32, values []float32, own uint32) {
	for i, span := range spans {
		fetchRows(i, spans, terms, values)
		terms, values, scale := terms[span.Start:span.End], values[span.Start:span.End], scales[i]
		end := max(2, (len(terms)+1)&^1)
		lines[0], weights[0], lines[end-1], weights[end-1] = 0, 0, 0, 0
		packRow(lines, weights, terms, values, scale, own)
		lines, weights = lines[end:], weights[end:]
	}
}

func packRow(lines []uint16, weights []uint8, terms []int32, values []float32, scale float32, own uint32) {
	lines, weights, values = lines[:len(terms)], weights[:len(terms)], values[:len(terms)]
	for h, term := range terms {
		// The bits of magnitudes order as integers, with NaN on top.
		weight := min(math.Float32bits(values[h]*scale)&math.MaxInt32, math.Float32bits(MaxWeight))
		lines[h], weights[h] = uint16(raw.Line(term, own)), uint8(math.Ceil(float64(math.Float32frombits(weight))))
	}
}

// boundGeneric gives each block the sum of weight times maximum over a row's terms, cut
// off at MaxBound. It works on four blocks at once, in the 16-bit lanes of a uint64.
func boundGeneric(masks []uint64, margins []uint16, limits []int16, ends []uint32, start uint32,
	lines []uint16, weights []uint8, m *raw.Maxima,
) {
	for i, end := range ends {
		var sums blockSums
		for start += sums.takeRun(lines[start:end], weights[start:end], m); start < end; {
			var more blockSums
			start += more.takeRun(lines[start:end], weights[start:end], m)
			for j := range sums {
				sums[j].even, sums[j].odd = cutOff(sums[j].even+more[j].even), cutOff(sums[j].odd+more[j].odd)
			}
		}
		masks[i], margins[i] = sums.sift(limits[i])
	}
}

// blockSums has a lane for each of 64 blocks. Each eight blocks have two words: the
// even blocks are in the first, and the odd ones in the second.
type blockSums [8]struct{ even, odd uint64 }

// These are masks of a word's four lanes.
const (
	lowBytes = 0x00ff00ff00ff00ff
	topBits  = 0x8000800080008000
)

// takeRun sets the sums, which must be zero, to those of as many terms as is safe, and
// returns that number. Most rows are one run.
func (s *blockSums) takeRun(lines []uint16, weights []uint8, m *raw.Maxima) uint32 {
	n, _ := safeRun(lines, weights, m)
	s.addTerms(lines[:n], weights, m.Lines, lowBytes)
	var following uint64 // the even blocks of the next eight
	for i := len(s) - 1; i >= 0; i-- {
		even := s[i].even
		odd := s[i].odd - even>>16<<8 - following<<56
		s[i].even, s[i].odd, following = cutOff(even), cutOff(odd), even
	}
	return n
}

// safeRun returns how many terms can be added up before a lane might overflow: an even
// number, and at least 2. It also reads their lines, so that the cache misses overlap, and
// returns something of them only so that the compiler keeps those loads.
//
//go:noinline
func safeRun(lines []uint16, weights []uint8, m *raw.Maxima) (n uint32, read uint8) {
	table, peaks, weights, most := m.Lines, m.Peaks[:len(m.Lines)], weights[:len(lines)], 0
	for h, line := range lines {
		most += int(peaks[line]) * int(weights[h])
		if most > math.MaxUint16 {
			return uint32(h) &^ 1, read
		}
		read |= table[line][0]
	}
	return uint32(len(lines)), read
}

// addTerms adds a safe run of terms. mask is lowBytes; as an argument it stays in a register.
//
// Eight bytes of a line, masked, are the even blocks' lanes, and one multiplication weighs
// all four. The eight bytes that start one further on would give the odd blocks. They are left
// unmasked to save an instruction, so those sums have even blocks mixed in, which takeRun takes out.
func (s *blockSums) addTerms(lines []uint16, weights []uint8, table [][64]uint8, mask uint64) {
	le, weights := binary.LittleEndian, weights[:len(lines)]
	for h := 1; h < len(lines); h += 2 {
		a, b, v, w := &table[lines[h-1]], &table[lines[h]], uint64(weights[h-1]), uint64(weights[h])
		// The compiler does not unroll loops, and this is most of the time of a fit.
		s[0].even += le.Uint64(a[0:])&mask*v + le.Uint64(b[0:])&mask*w
		s[0].odd += le.Uint64(a[1:])*v + le.Uint64(b[1:])*w
		s[1].even += le.Uint64(a[8:])&mask*v + le.Uint64(b[8:])&mask*w
		s[1].odd += le.Uint64(a[9:])*v + le.Uint64(b[9:])*w
		s[2].even += le.Uint64(a[16:])&mask*v + le.Uint64(b[16:])&mask*w
		s[2].odd += le.Uint64(a[17:])*v + le.Uint64(b[17:])*w
		s[3].even += le.Uint64(a[24:])&mask*v + le.Uint64(b[24:])&mask*w
		s[3].odd += le.Uint64(a[25:])*v + le.Uint64(b[25:])*w
		s[4].even += le.Uint64(a[32:])&mask*v + le.Uint64(b[32:])&mask*w
		s[4].odd += le.Uint64(a[33:])*v + le.Uint64(b[33:])*w
		s[5].even += le.Uint64(a[40:])&mask*v + le.Uint64(b[40:])&mask*w
		s[5].odd += le.Uint64(a[41:])*v + le.Uint64(b[41:])*w
		s[6].even += le.Uint64(a[48:])&mask*v + le.Uint64(b[48:])&mask*w
		s[6].odd += le.Uint64(a[49:])*v + le.Uint64(b[49:])*w
		s[7].even += le.Uint64(a[56:])&mask*v + le.Uint64(b[56:])&mask*w
		s[7].odd += le.Uint64(a[56:])>>8*v + le.Uint64(b[56:])>>8*w
	}
}

// cutOff lowers each lane to at most MaxBound.
func cutOff(lanes uint64) uint64 {
	over := lanes & topBits
	return (lanes ^ over) | (over - over>>15)
}

// larger returns the larger of a and b in each lane. None may exceed MaxBound.
func larger(a, b uint64) uint64 {
	difference := (a | topBits) - b
	aIsLarger := difference & topBits
	return b + difference&(aIsLarger-aIsLarger>>15)
}

// sift returns a bit for each sum above the limit, and the least by which another stays under it.
func (s *blockSums) sift(limit int16) (mask uint64, margin uint16) {
	var most uint64
	for i := range s {
		most = larger(most, larger(s[i].even, s[i].odd))
	}
	most = larger(most, most>>32)
	if largest := int16(larger(most, most>>16)); largest <= limit { // as for most tables
		return 0, uint16(limit - largest)
	}
	least := uint32(math.MaxUint16)
	for block := 0; block < 64; block += 2 {
		// A difference that is negative has its top bit set, and is large when read as unsigned.
		word, shift := &s[block/8], block%8*8
		even, odd := uint32(uint16(limit)-uint16(word.even>>shift)), uint32(uint16(limit)-uint16(word.odd>>shift))
		mask |= uint64(even>>15|odd>>15<<1) << block
		least = min(least, even, odd)
	}
	return mask, uint16(least)
}
