package corpus

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// triplets gathers entries whose rows are named, and may come in any order.
type triplets struct {
	rows    *dictionary // numbers them as they first appear
	entries []triplet
}

type triplet struct {
	row, key int32
	value    float32
}

func (b *builder) readTriplets(ctx context.Context, in *detect.Input) error {
	if b.triplets == nil {
		b.triplets, b.words = &triplets{rows: newDictionary()}, newDictionary()
	}
	return eachRecord(ctx, 1, in, func(_ int, r record) (err error) {
		var names [2]string
		for axis, column := range in.Columns[:2] {
			if names[axis], err = in.String(strings.TrimSpace(r.Cell(column))); err != nil {
				return err
			}
			if names[axis] == "" {
				return fmt.Errorf("the cell in column %.60q is empty", in.Table.Names[column])
			}
		}
		if b.Transpose {
			names[0], names[1] = names[1], names[0]
		}
		entry := triplet{b.triplets.rows.numberOf(oneLine(names[0])), b.words.numberOf(oneLine(names[1])), 1}
		if len(in.Columns) > 2 {
			entry.value, err = in.Number(strings.TrimSpace(r.Cell(in.Columns[2])))
		}
		b.triplets.entries = append(machine.Grow(b.triplets.entries, 1), entry)
		return err
	}, func(_ int, done float64) error {
		b.tellProgress(done)
		if max(len(b.triplets.rows.words), b.wordCount()) >= mostKeys {
			return errTooMany
		}
		return nil
	})
}

// emitTriplets turns a share of the triplets' rows into the builder's.
func (b *builder) emitTriplets(share part) error {
	t := b.triplets
	if t == nil {
		return nil
	}
	var byRow machine.Buckets[triplet]
	lo, hi := share.of(len(t.rows.words))
	byRow.Fill(b.Threads, len(t.entries), hi-lo, func(sink *machine.Sink[triplet], from, to int) {
		for _, e := range t.entries[from:to] {
			if int(e.row) >= lo && int(e.row) < hi {
				sink.Add(e.row-int32(lo), e)
			}
		}
	})
	t.entries = nil
	if err := b.reserve(byRow.Len(), 1); err != nil {
		return err
	}
	var row []csr.Entry[int32]
	for i := range int32(hi - lo) {
		name := t.rows.word(int32(lo) + i)
		row = row[:0]
		for _, e := range byRow.Of(i) {
			row = append(row, csr.Entry[int32]{Index: e.key, Value: float64(e.value)})
		}
		for _, e := range csr.Tidy(row) {
			if math.Abs(e.Value) > math.MaxFloat32 {
				return fmt.Errorf("%s: the repeated entries of row %.60q add up to %g, which does not fit 32 bits", b.first, name, e.Value)
			}
			b.m.Indices, b.m.Values = append(b.m.Indices, e.Index), append(b.m.Values, float32(e.Value))
		}
		b.endRow()
		b.noteID(&b.ids, []byte(name))
	}
	return nil
}
