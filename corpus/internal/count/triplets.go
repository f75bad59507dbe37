package count

import (
	"fmt"
	"math"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/dictionary"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// triplets gathers entries whose rows are named, and may come in any order.
type triplets struct {
	rows    *dictionary.Dictionary // numbers them as they first appear
	share   walk.Share             // this rank's share of the rows
	entries []triplet
}

type triplet struct {
	row, key int32
	value    float32
}

// addTriplets commits a block.
func (r *Reader) addTriplets(_ int, b *walk.Block) error {
	for at := range b.Records {
		if err := r.addTriplet(b, &b.Records[at]); err != nil {
			return b.Blame(at, err)
		}
	}
	return r.to.Add(&Rows{Done: b.Done}) // That shows the progress.
}

func (r *Reader) addTriplet(b *walk.Block, row *source.Record) (err error) {
	in, t := b.Input, r.triplets
	var names [2]string
	for axis, column := range in.Columns[:2] {
		names[axis], err = b.Cell(row, column)
		if err != nil {
			return err
		}
		if names[axis] == "" {
			return fmt.Errorf("the cell in column %.60q is empty", in.Table.Names[column])
		}
	}
	if r.Transpose {
		names[0], names[1] = names[1], names[0]
	}
	entry := triplet{t.rows.Number(oneLine(names[0])), r.words.Load().Number(oneLine(names[1])), 1}
	if max(entry.row, entry.key) >= mostKeys {
		return ErrTooMany
	}
	if len(in.Columns) > 2 {
		entry.value, err = in.Number(strings.TrimSpace(row.Cell(in.Columns[2])))
	}
	t.entries = append(machine.Grow(t.entries, 1), entry)
	return err
}

// emitTriplets gives the collector this rank's share of the rows.
func (r *Reader) emitTriplets() error {
	const mostInBlock = 1 << 16
	t, names, words := r.triplets, r.triplets.rows.List(), r.words.Load()
	var byRow machine.Buckets[triplet]
	lo, hi := t.share.Of(names.End())
	byRow.Fill(r.Threads, len(t.entries), hi-lo, func(sink *machine.Sink[triplet], from, to int) {
		for _, e := range t.entries[from:to] {
			if int(e.row) >= lo && int(e.row) < hi {
				sink.Add(e.row-int32(lo), e)
			}
		}
	})
	t.entries = nil
	rows, done := &Rows{words: words}, 0
	var row []csr.Entry[int32]
	for i := range int32(hi - lo) {
		name := names.Word(int32(lo) + i)
		row = row[:0]
		for _, e := range byRow.Of(i) {
			row = append(row, csr.Entry[int32]{Index: e.key, Value: float64(e.value)})
		}
		done += len(row)
		for _, e := range csr.Tidy(row) {
			if math.Abs(e.Value) > math.MaxFloat32 {
				return fmt.Errorf("%s: the repeated entries of row %.60q add up to %g, which does not fit 32 bits", r.First, name, e.Value)
			}
			rows.Keys, rows.Values = append(rows.Keys, e.Index), append(rows.Values, float32(e.Value))
		}
		rows.Append(nil, nil, idNote(name))
		if len(rows.Keys)+len(rows.Ends) < mostInBlock && int(i)+1 < hi-lo {
			continue
		}
		rows.Done = float64(done) / float64(byRow.Len())
		rows.findEnd()
		if err := r.add(rows); err != nil {
			return err
		}
		rows.reset(words)
	}
	return nil
}
