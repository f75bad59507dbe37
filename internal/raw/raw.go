// Package raw holds the arrays behind package layout's opaque types. Layout
// fills them and kernels reads them; nobody else can reach them, which is why
// the assembly may trust their contents.
package raw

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
type Maxima struct{ Lines [][64]uint8 }

// Line returns a term's line in a Maxima of 2·own lines: the first own terms
// have one each, and the others share the rest.
func Line(term int32, own uint32) uint32 {
	return min(uint32(term), uint32(term)&(own-1)|own)
}
