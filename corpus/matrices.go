package corpus

import (
	"context"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// matrixReaders are for the formats whose header gives their shape.
var matrixReaders = map[detect.Format]func(context.Context, *source.Source, matrix.Options, matrix.Sink) (matrix.Shape, error){
	detect.MatrixMarket: matrix.ReadMatrixMarket, detect.UCI: matrix.ReadUCI, detect.CLUTO: matrix.ReadCLUTO,
	detect.NPZ: matrix.ReadNPZ, detect.NPY: matrix.ReadNPY, detect.CSR: matrix.ReadCSR,
}

func (b *builder) readMatrix(ctx context.Context, in *detect.Input, p part) (err error) {
	o := matrix.Options{Threads: b.Threads, IgnoreCount: b.IgnoreCount, Transpose: b.Transpose, Share: p.of}
	rows, stored := b.rows, b.stored
	var shape matrix.Shape
	switch read := matrixReaders[in.Format]; {
	case b.Transpose && (read == nil || in.Format == detect.CSR):
		shape, err = b.readTransposed(ctx, in, o)
	case read != nil:
		shape, err = read(ctx, in.Source, o, b.addBlock)
	case in.Format == detect.Dense:
		return b.readDense(ctx, in)
	default:
		return b.readSVMLight(ctx, in, o)
	}
	b.width = max(b.width, shape.Cols)
	b.noteShape(shape, rows, stored)
	return err
}

func (b *builder) readSVMLight(ctx context.Context, in *detect.Input, o matrix.Options) error {
	sink, err := b.sinkForBase(in)
	if err != nil {
		return err
	}
	shape, err := matrix.ReadSVMLight(ctx, in.Source, in.Preamble, o, sink)
	b.width = max(b.width, shape.Cols)
	return err
}

// readDense reads a table of numbers.
func (b *builder) readDense(ctx context.Context, in *detect.Input) error {
	sink := b.addBlock
	if b.width = max(b.width, uint64(len(in.Columns))); !in.NoHeader {
		var names []string
		for _, column := range in.Columns {
			names = append(names, strings.TrimSpace(in.Table.Names[column]))
		}
		var err error
		if sink, err = b.sinkForNames(in.Name, names); err != nil {
			return err
		}
	}
	blocks, rows := make([]matrix.Block, b.Threads), make([][]countedRow, b.Threads)
	return eachRecord(ctx, b.Threads, in, func(w int, r record) error {
		if in.ID >= 0 {
			id, err := in.String(strings.TrimSpace(r.Cell(in.ID)))
			if err != nil {
				return err
			}
			blocks[w].Names = append(blocks[w].Names, id)
		}
		cells, err := facetCellsOf(in, r)
		if err != nil {
			return err
		}
		rows[w] = append(rows[w], countedRow{origin: origin{input: in, record: r}, facets: cells})
		return blocks[w].AddCells(r.Cell, in.Columns, in.Table.Names)
	}, func(w int, done float64) error {
		b.noteDenseRows(rows[w])
		rows[w] = rows[w][:0]
		return blocks[w].Flush(sink, done)
	})
}

// noteDenseRows keeps what the next rows have beside their numbers.
func (b *builder) noteDenseRows(rows []countedRow) {
	next := b.rows
	for i, row := range rows {
		if !b.inWindow(b.seen + int64(i) + 1) {
			continue
		}
		b.skip(next, row.Skipped)
		b.noteFacets(row.facets)
		if b.holdsRecords() {
			b.hold(row.origin)
		}
		next++
	}
}

// readTransposed reads a file whose rows are terms, where its reader cannot turn it.
// Not collective: its builder has no ranks.
func (b *builder) readTransposed(ctx context.Context, in *detect.Input, o matrix.Options) (matrix.Shape, error) {
	terms := &builder{reader: &reader{Options: Options{Threads: b.Threads, IndexBase: b.IndexBase, IgnoreCount: b.IgnoreCount}}}
	terms.content, terms.format = in.Content, in.Format
	if err := terms.readMatrix(ctx, in, wholeOf(source.File{})); err != nil {
		return matrix.Shape{}, err
	}
	space, _, err := terms.makeSpace(in.Name)
	if err != nil {
		return matrix.Shape{}, err
	}
	entries, err := matrix.NewEntries(uint64(terms.rows), space.Width, o)
	if err != nil {
		return matrix.Shape{}, in.Wrap(err)
	}
	for i := range terms.m.Rows() {
		keys, values := terms.m.Row(i)
		for h, key := range keys {
			entries.Add(uint64(i), terms.idOf(key)-space.IndexBase, values[h])
		}
	}
	sink := b.addBlock
	if terms.ids.Len() > 0 {
		if sink, err = b.sinkForNames(in.Name, terms.ids.All()); err != nil {
			return matrix.Shape{}, err
		}
	}
	if terms.names != nil {
		lo, _ := o.Share(len(terms.names))
		entries.NameRows(terms.names[lo:])
	}
	shape, err := entries.Emit(sink)
	return shape, in.Wrap(err)
}
