package layout

import (
	"encoding/binary"
	"errors"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/raw"
)

const (
	// Blocks is the number of blocks in a Maxima: a cache line of bytes.
	Blocks = 64
	// Unit is the byte that stands for a magnitude of 1 in a Maxima.
	Unit = 255

	maxLines = 1 << 16
)

// Maxima holds, for each term and each of [Blocks] blocks of vectors, the
// largest magnitude in the block, rounded up to a multiple of 1/[Unit].
//
// Terms below half the number of lines have a line each, and the others share
// the rest. Sharing only loosens a bound, and hardly at all when terms are
// numbered from frequent to rare.
type Maxima struct {
	raw raw.Maxima // first, for package kernels
}

// NewMaxima returns an empty table. lines is a power of two from 2 to 65,536.
func NewMaxima(lines int) (*Maxima, error) {
	if err := checkLines(lines); err != nil {
		return nil, err
	}
	return &Maxima{raw.Maxima{Lines: machine.Aligned[[Blocks]uint8](lines), Peaks: machine.Aligned[uint8](lines)}}, nil
}

func checkLines(lines int) error {
	if lines < 2 || lines > maxLines || lines&(lines-1) != 0 {
		return errors.New("layout: the number of lines must be a power of two from 2 to 65,536")
	}
	return nil
}

// Clear empties the table.
func (m *Maxima) Clear() {
	clear(m.raw.Lines)
	clear(m.raw.Peaks)
}

// Raise makes a block cover the vector, whose magnitudes must not exceed 1.
func (m *Maxima) Raise(block int, vector Vector) error {
	lines := m.raw.Lines
	if block < 0 || block >= Blocks || len(vector.Terms) != len(vector.Values) || len(lines) == 0 {
		return errors.New("layout: Raise needs a table from NewMaxima, a block below 64, and one value for each term")
	}
	own, peaks, values := uint32(len(lines)/2), m.raw.Peaks[:len(lines)], vector.Values[:len(vector.Terms)]
	for h, term := range vector.Terms {
		// Truncating and adding one rounds up, whatever the product's own rounding.
		signed := int32(values[h] * Unit)
		line, level := raw.Line(term, own), min(uint32(max(signed, -signed)), Unit-1)+1
		cell := &lines[line][block%Blocks]
		*cell, peaks[line] = uint8(max(uint32(*cell), level)), uint8(max(uint32(peaks[line]), level))
	}
	return nil
}

// Merge raises m to cover another table of the same size, so that goroutines
// can fill one table by way of their own.
func (m *Maxima) Merge(other *Maxima) error {
	if other == nil || len(other.raw.Lines) != len(m.raw.Lines) {
		return errors.New("layout: Merge needs tables of one size")
	}
	for line := range m.raw.Lines {
		mine, theirs := &m.raw.Lines[line], &other.raw.Lines[line]
		m.raw.Peaks[line] = uint8(max(uint32(m.raw.Peaks[line]), uint32(other.raw.Peaks[line])))
		for at := 0; at < Blocks; at += 8 {
			binary.LittleEndian.PutUint64(mine[at:], largerBytes(binary.LittleEndian.Uint64(mine[at:]), binary.LittleEndian.Uint64(theirs[at:])))
		}
	}
	return nil
}

// largerBytes takes the larger of a and b in each of eight bytes.
func largerBytes(a, b uint64) uint64 {
	const tops = 0x8080808080808080
	lowBits := (a | tops) - b&^tops // a byte's top bit: a's low seven bits reach b's
	takeA := (a&^b | ^(a^b)&lowBits) & tops >> 7 * 0xff
	return a&takeA | b&^takeA
}
