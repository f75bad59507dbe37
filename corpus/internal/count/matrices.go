package count

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// matrixReaders are for the formats whose header gives their shape.
var matrixReaders = map[detect.Format]func(context.Context, *source.Source, matrix.Options, matrix.Sink) (matrix.Shape, error){
	detect.MatrixMarket: matrix.ReadMatrixMarket, detect.UCI: matrix.ReadUCI, detect.CLUTO: matrix.ReadCLUTO,
	detect.NPZ: matrix.ReadNPZ, detect.NPY: matrix.ReadNPY, detect.CSR: matrix.ReadCSR,
}

// readMatrix reads a file of numbers. It returns how many of this rank's rows a header has declared, or 0.
func (r *Reader) readMatrix(ctx context.Context, p *walk.Piece) (declared uint64, err error) {
	in, o := p.Open, matrix.Options{Threads: r.Threads, IgnoreCount: r.IgnoreCount, Transpose: r.Transpose, Share: p.Share.Of}
	var shape matrix.Shape
	switch read := matrixReaders[in.Format]; {
	case r.Transpose && (read == nil || in.Format == detect.CSR):
		shape, err = r.readTransposed(ctx, *p, o)
	case read != nil:
		shape, err = read(ctx, in.Source, o, r.sink(nil))
	case in.Format == detect.Dense || in.HasLists():
		err = r.readNumbers(ctx, p)
	default:
		err = r.readSVMLight(ctx, p)
	}
	r.Features.Width = max(r.Features.Width, shape.Cols)
	return shape.Rows, err
}

// sink returns the sink for the formats which have no records. ids are from idsOfColumns.
func (r *Reader) sink(ids []uint64) matrix.Sink {
	rows := &r.counters[0].rows
	return func(block *matrix.Block, done float64) error {
		renumber(block, ids)
		rows.reset(r.words.Load())
		rows.addMatrix(block)
		rows.findEnd()
		for _, name := range block.Names {
			rows.Notes = append(rows.Notes, idNote(name))
		}
		rows.Numbers, rows.Hi, rows.Done = block.Numbers, len(rows.Ends), done
		return r.add(rows)
	}
}

func (r *Reader) readSVMLight(ctx context.Context, p *walk.Piece) error {
	in := p.Open
	fromOne, stated, err := r.baseOf(in)
	if err != nil {
		return err
	}
	parse := func(c *counter, b *walk.Block) error {
		c.numbers.Reset()
		for at := range b.Records {
			if err := c.numbers.AddSVMLight(b.Records[at].Text, in.Preamble); err != nil {
				return b.Blame(at, err)
			}
		}
		c.hasZero = fromOne && slices.Contains(c.numbers.IDs, 0)
		for h := 0; fromOne && h < len(c.numbers.IDs); h++ {
			c.numbers.IDs[h]-- // 0 turns into an ID that the model lacks.
		}
		c.rows.addMatrix(&c.numbers)
		return nil
	}
	counted := countedRows{declared: math.MaxUint64}
	if size := in.Preamble.Size; size != nil {
		counted.declared = size[0]
		r.Features.Width = max(r.Features.Width, size[1])
	}
	err = r.pass(ctx, p.Each, parse, func(c *counter) error {
		if c.hasZero && stated {
			return in.Wrap(errIndexZero)
		} else if c.hasZero {
			r.Warn("zero", in.Name+" has the index 0, but is read from 1 like the model's input; --index-base 0 reads it from 0")
		}
		c.rows.Block = nil // Its lines are no records to show.
		return counted.add(r, &c.rows)
	})
	if err == nil && in.Preamble.Size != nil && counted.rows != counted.declared && !r.IgnoreCount {
		return in.At(1, fmt.Errorf("the header declares %d rows but the file has %d; --ignore-count accepts that", counted.declared, counted.rows))
	}
	return err
}

// countedRows follows svmlight whose header counts the rows. Blank lines are rows there, but for blank lines that end the file beyond the count.
type countedRows struct {
	declared    uint64
	rows, lines uint64 // so far, without and with such blank lines
	waiting     int    // how many of the blank lines would be this rank's rows
}

func (c *countedRows) add(r *Reader, rows *Rows) error {
	before, end := c.lines, len(rows.Ends)
	c.lines += uint64(end)
	for end > 0 && before+uint64(end) > c.declared && rows.Ends[end-1] == rows.Start(end-1) {
		end--
	}
	if end > 0 && c.waiting > 0 {
		if err := r.to.Add(&Rows{Ends: make([]int, c.waiting), Hi: c.waiting}); err != nil {
			return err
		}
	}
	if end > 0 {
		c.rows, c.waiting = before+uint64(end), 0
	}
	kept := min(max(end, rows.Lo), rows.Hi)
	c.waiting += rows.Hi - kept
	rows.Hi = kept
	return r.add(rows)
}

// readTransposed reads a file whose rows are terms, where its reader cannot turn it.
func (r *Reader) readTransposed(ctx context.Context, whole walk.Piece, o matrix.Options) (matrix.Shape, error) {
	in, stored := whole.Open, &termRows{}
	whole.Share = walk.All
	terms := NewReader(Rules{Threads: r.Threads, IndexBase: r.IndexBase, IgnoreCount: r.IgnoreCount}, stored)
	terms.Content = detect.Numbers
	err := terms.start()
	if err == nil {
		_, err = terms.readMatrix(ctx, &whole)
	}
	if err != nil {
		return matrix.Shape{}, err
	}
	space, idOf := store.Space{Width: terms.Features.Width}, terms.Terms().ID
	if keys := stored.matrix.Indices; in.Format == detect.SVMLight && len(keys) > 0 {
		byID := func(a, b int32) int { return cmp.Compare(idOf(a), idOf(b)) }
		err = SettleBase(&space, []string{terms.Features.StatedBase}, idOf(slices.MinFunc(keys, byID)), idOf(slices.MaxFunc(keys, byID)))
	}
	if err != nil {
		return matrix.Shape{}, in.Wrap(err)
	}
	entries, err := matrix.NewEntries(uint64(stored.matrix.Rows()), space.Width, o)
	if err != nil {
		return matrix.Shape{}, in.Wrap(err)
	}
	for i := range stored.matrix.Rows() {
		keys, values := stored.matrix.Row(i)
		for h, key := range keys {
			entries.Add(uint64(i), idOf(key)-space.IndexBase, values[h])
		}
	}
	var ids []uint64
	if stored.names != nil {
		ids, err = r.idsOfColumns(in.Name, stored.names)
	}
	if err != nil {
		return matrix.Shape{}, err
	}
	if names := terms.Features.Names; names != nil {
		lo, _ := o.Share(len(names))
		entries.NameRows(names[lo:])
	}
	shape, err := entries.Emit(r.sink(ids))
	return shape, in.Wrap(err)
}

// termRows collects a file that is to be transposed.
type termRows struct {
	matrix csr.Matrix
	names  []string
}

func (*termRows) BeginFile(_, _ string) {}
func (*termRows) EndFile(_, _ int64)    {}

func (t *termRows) Add(rows *Rows) error {
	t.matrix.Indices = machine.Grow(t.matrix.Indices, len(rows.Keys))
	t.matrix.Values = machine.Grow(t.matrix.Values, len(rows.Keys))
	for row, end := range rows.Ends[:rows.Hi] {
		t.matrix.Append(rows.Keys[rows.Start(row):end], rows.Values[rows.Start(row):end])
		if len(rows.Notes) > 0 && rows.Notes[row].HasID {
			t.names = append(t.names, strings.Clone(rows.Notes[row].ID))
		}
	}
	return nil
}
