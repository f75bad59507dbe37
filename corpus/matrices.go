package corpus

import (
	"context"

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
	case in.Format == detect.Dense || in.ListLength > 0:
		return b.readNumbers(ctx, in)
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
