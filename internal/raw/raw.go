// Package raw holds the arrays behind package layout's opaque types. Layout
// fills them and kernels reads them; nobody else can reach them, which is why
// the assembly may trust their contents.
package raw

import "math"

// Lanes is the number of float32 in a cache line.
const Lanes = 16

// Head locates a term's list: moving slots lie in [Start, Front) and the rest
// in [Front, End). A term stored dense has an empty list and row Dense-1.
type Head struct{ Start, Front, End, Dense uint32 }

// InvertedFile is the structured inverted file.
type InvertedFile struct {
	Heads   []Head // one a term, then an empty one for unknown terms
	Slots   []int32
	Weights []float32
	Dense   []float32 // rows of Stride
	Vectors [2]int    // in the front, and in the back
	Back    int       // first slot after the front; a multiple of Lanes
	Stride  int       // all slots; a multiple of Lanes
}

// Panel is up to Lanes vectors side by side.
type Panel struct {
	Index []uint32 // a term's line; line 0 is zero, and the last entry always points there
	Lines [][Lanes]float32
	Start [Lanes]float32 // 0 for a lane in use, -Inf for the others
}

// Maxima is a byte for each of 64 blocks in each of a power of two of lines.
type Maxima struct {
	Lines [][64]uint8
	Peaks []uint8 // the largest byte of each line, which tells pure Go when its sums may overflow
}

// Line returns a term's line in a Maxima of 2·own lines: the first own terms
// have one each, and the others share the rest.
func Line(term int32, own uint32) uint32 {
	// The compiler would turn a min into a branch, which mispredicts.
	rare := uint32((uint64(own-1) - uint64(uint32(term))) >> 32)
	return uint32(term)&(own-1) | own&rare
}

// Leaders is, for each term, a line of the vectors that are strongest in it. An
// entry has a vector's number in the bits of Mask, and its magnitude in the
// top bits. A line descends, and ends in zeros if it is not full.
type Leaders struct {
	Lines    [][Lanes]uint32
	Dim      int    // the line of unknown terms, which is empty
	Negative int    // how far on the lines for negative values are; 0 if signs are ignored
	Mask     uint32 // one less than a power of two
}

// Level turns the bits of a float32 into an integer from 0 to full: its
// magnitude, cut off at 1, times full, rounded down.
func Level(value uint32, full float32) uint32 {
	const one = 0x3f800000
	return uint32(int32(math.Float32frombits(min(value&math.MaxInt32, one)) * full))
}

// Groups is the number of groups of vectors in a Changes.
const Groups = Lanes / 2

// Changes is a power of two of lines, each with a rise for every group and then a
// fall. They are the bits of floats that are not negative, and so order as integers.
type Changes struct{ Lines [][Lanes]uint32 }

// MostTotals is the most sums in a Totals.
const MostTotals = 8 * Lanes

// LeastNorm stands for the length of an empty sum, so that nothing is divided by zero.
const LeastNorm = 0x1p-10

// Totals is sums of rows side by side.
type Totals struct {
	Values  []int32   // for each term, a line for each of Lengths; then zeros for unknown terms
	Lengths []Lengths // of each line of sums
	Dim     int
}

// Lengths describes a line of sums.
type Lengths struct {
	Squares, Norms [Lanes]float32
	Start          [Lanes]float32 // 0 for a lane in use, -Inf for the others
}
