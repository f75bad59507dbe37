// Package matrix reads and writes the file formats of matrices.
package matrix

import (
	"fmt"
	"math"

	"github.com/sivf-go/kmeans/internal/csr"
)

// Block is some rows with the file's own feature ids, tidied: ascending,
// without repeats or zeros.
type Block struct {
	Ends    []int
	IDs     []uint64
	Values  []float32
	Names   []string // of the rows, or empty
	Numbers []int32  // of the rows among all rows of the Shape; empty unless some empty rows were left out
}

// Sink takes blocks in order; done is the fraction of the input read, or 0 if
// that is unknown. It must not keep the block.
type Sink func(b *Block, done float64) error

// Shape is what a file says of its size.
type Shape struct{ Rows, Cols uint64 }

// Options adjust reading.
type Options struct {
	Threads     int
	IgnoreCount bool // accept an entry count that disagrees with the header
	Transpose   bool
	// Share, if not nil, picks the rows to keep from the rows that a header
	// declares. Rows are then numbered from lo.
	Share func(rows int) (lo, hi int)
}

// share returns the rows to keep.
func (o Options) share(rows uint64) (lo, hi int, err error) {
	if rows >= math.MaxInt32 {
		return 0, 0, fmt.Errorf("%d rows are more than the limit of %d in one file", rows, math.MaxInt32-1)
	}
	if o.Share == nil {
		return 0, int(rows), nil
	}
	lo, hi = o.Share(int(rows))
	return lo, hi, nil
}

// Reset empties the block.
func (b *Block) Reset() { *b = Block{b.Ends[:0], b.IDs[:0], b.Values[:0], b.Names[:0], b.Numbers[:0]} }

// Add adds an entry to the next row.
func (b *Block) Add(id uint64, value float32) {
	b.IDs, b.Values = append(b.IDs, id), append(b.Values, value)
}

func (b *Block) startOf(row int) int {
	if row == 0 {
		return 0
	}
	return b.Ends[row-1]
}

// EndRow makes a row of the entries added since the last.
func (b *Block) EndRow() error {
	start := b.startOf(len(b.Ends))
	for h := start; h < len(b.IDs); h++ {
		if b.Values[h] == 0 || h > start && b.IDs[h] <= b.IDs[h-1] {
			if err := b.tidy(start); err != nil {
				return err
			}
			break
		}
	}
	b.Ends = append(b.Ends, len(b.IDs))
	return nil
}

func (b *Block) tidy(start int) error {
	row := make([]csr.Entry[uint64], len(b.IDs)-start)
	for h := range row {
		row[h] = csr.Entry[uint64]{Index: b.IDs[start+h], Value: float64(b.Values[start+h])}
	}
	b.IDs, b.Values = b.IDs[:start], b.Values[:start]
	for _, e := range csr.Tidy(row) {
		if math.Abs(e.Value) > math.MaxFloat32 {
			return fmt.Errorf("repeated entries add up to %g, which does not fit 32 bits", e.Value)
		}
		b.Add(e.Index, float32(e.Value))
	}
	return nil
}

// flush passes the block on if it is full, or at the end.
func (b *Block) flush(sink Sink, done float64, end bool) error {
	if !end && len(b.IDs)+len(b.Ends) < 1<<16 {
		return nil
	}
	defer b.Reset()
	return sink(b, done)
}

func countError(declared, found uint64) error {
	return fmt.Errorf("the header declares %d entries but the file has %d; --ignore-count accepts that", declared, found)
}
