package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// readAll reads this rank's part of the paths. They are laid end to end and cut
// into equal runs of bytes.
func (b *builder) readAll(ctx context.Context, paths []string) error {
	if len(paths) == 0 {
		return errors.New("no input was named")
	}
	sizes, total, folders := make([]int64, len(paths)), int64(0), 0
	for i, path := range paths {
		if path == "-" && b.group.Size() > 1 {
			return errors.New("standard input cannot be shared between ranks; give a file")
		}
		if info, err := os.Stat(path); path != "-" && err != nil {
			return err
		} else if path != "-" && info.IsDir() {
			folders++
		} else if path != "-" {
			sizes[i] = info.Size()
		}
		sizes[i] = max(sizes[i], 1)
		total += sizes[i]
	}
	if folders > 0 && folders < len(paths) {
		return errors.New("the inputs must be all folders or all files")
	}
	if folders > 0 { // Long enough for every rank to get a part.
		sizes, total = slices.Repeat([]int64{1 << 20}, folders), int64(folders)<<20
	}
	rank, size := int64(b.group.Rank()), int64(b.group.Size())
	lo, hi := total*rank/size, total*(rank+1)/size
	for i, path := range paths {
		p := part{path, sizes[i], max(lo, 0), min(hi, sizes[i])}
		lo, hi = lo-sizes[i], hi-sizes[i]
		if p.lo >= p.hi {
			continue
		}
		b.fileStart = len(b.m.Values)
		if err := b.readPart(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

// part is the bytes from lo to hi of an input.
type part struct {
	path         string
	size, lo, hi int64
}

func (p part) whole() bool { return p.lo == 0 && p.hi == p.size }

// of returns the same fraction of n things.
func (p part) of(n int) (lo, hi int) {
	at := func(byte int64) int { return int(float64(n) * (float64(byte) / float64(p.size))) }
	return at(p.lo), at(p.hi)
}

func (b *builder) readPart(ctx context.Context, p part) error {
	if info, err := os.Stat(p.path); p.path != "-" && err == nil && info.IsDir() {
		if err := b.checkKind(detect.Lines); err != nil {
			return fmt.Errorf("%s: %w", p.path, err)
		}
		return b.readFolder(ctx, p)
	}
	s, err := source.Open(p.path, b.Encoding)
	if err != nil {
		return err
	}
	defer s.Close()
	if len(s.Head()) == 0 {
		if _, err := s.Next(); !errors.Is(err, io.EOF) {
			return err
		}
		return nil
	}
	format, err := b.detect(s)
	if err = cmp.Or(err, b.checkKind(format)); err != nil {
		return s.Wrap(err)
	}
	b.zeroBased = b.zeroBased || format == detect.SVMLight && matrix.DeclaresZeroBased(s.Head())
	switch byLine := format != detect.CSV && format != detect.TSV; {
	case p.whole() || !b.streams():
	case byLine && s.Size > 0:
		if err := s.Narrow(p.lo, p.hi); err != nil {
			return err
		}
	default: // There is no seeking to a row, so one pass counts them.
		counting := &builder{Options: b.Options, columns: b.columns, window: &[2]int64{}}
		if err := counting.readPart(ctx, part{p.path, 1, 0, 1}); err != nil {
			return err
		}
		lo, hi := p.of(int(counting.seen))
		b.window, b.seen = &[2]int64{int64(lo), int64(hi)}, 0
		defer func() { b.window = nil }()
	}
	if format.IsText() {
		return b.readText(ctx, s, format)
	}
	return b.readMatrix(ctx, s, p)
}

func (b *builder) detect(s *source.Source) (detect.Format, error) {
	if detect.Format(b.Format) != "" {
		return detect.Format(b.Format), nil
	}
	format, err := detect.Detect(s.Name, s.Head())
	if b.columns != (table.Columns{}) && format != detect.JSONLines && format != detect.TSV && format != detect.NPZ ||
		format == detect.Lines && table.IsTable(s.Head()) {
		return detect.CSV, nil
	}
	if format == detect.Lines && b.model == nil && b.format == "" {
		b.warnOfTable(s)
	}
	return format, err
}

func (b *builder) warnOfTable(s *source.Source) {
	if table.MayBeTable(s.Head()) && b.Warn != nil {
		b.Warn(s.Name + " is read as a document a line, but looks like a table; --column picks one of its columns")
	}
}

func (b *builder) readMatrix(ctx context.Context, s *source.Source, p part) error {
	if b.streams() {
		return matrix.ReadSVMLight(ctx, s, b.Threads, b.addBlock)
	}
	read := map[detect.Format]func(context.Context, *source.Source, matrix.Options, matrix.Sink) (matrix.Shape, error){
		detect.MatrixMarket: matrix.ReadMatrixMarket, detect.UCI: matrix.ReadUCI,
		detect.CLUTO: matrix.ReadCLUTO, detect.NPZ: matrix.ReadNPZ, detect.SVMLight: b.readTransposed,
	}[b.format]
	rows, stored := b.rows, b.stored
	shape, err := read(ctx, s, matrix.Options{Threads: b.Threads, IgnoreCount: b.IgnoreCount, Transpose: b.Transpose, Share: p.of}, b.addBlock)
	b.noteShape(shape, rows, stored)
	return err
}

// readTransposed reads svmlight whose lines are terms and whose indices are documents.
func (b *builder) readTransposed(ctx context.Context, s *source.Source, o matrix.Options, sink matrix.Sink) (matrix.Shape, error) {
	lines := &builder{Options: Options{Threads: b.Threads, IndexBase: b.IndexBase}, format: b.format, zeroBased: b.zeroBased}
	if err := matrix.ReadSVMLight(ctx, s, b.Threads, lines.addBlock); err != nil {
		return matrix.Shape{}, err
	}
	space, _, err := lines.makeSpace("")
	if err != nil {
		return matrix.Shape{}, err
	}
	entries, err := matrix.NewEntries(uint64(lines.rows), space.Width, o)
	if err != nil {
		return matrix.Shape{}, s.Wrap(err)
	}
	for i := range lines.m.Rows() {
		keys, values := lines.m.Row(i)
		for h, key := range keys {
			entries.Add(uint64(i), lines.idOf(key)-space.IndexBase, values[h])
		}
	}
	shape, err := entries.Emit(sink)
	return shape, s.Wrap(err)
}

func (b *builder) checkKind(format detect.Format) error {
	switch {
	case b.format != "" && b.format != format && (!b.format.IsText() || !format.IsText()):
		return errors.New("its format is " + string(format) + ", but an earlier input's is " + string(b.format))
	case b.model != nil && b.model.Text && !format.IsText():
		return errors.New("this is a matrix, but the model was fitted on text")
	case b.model != nil && !b.model.Text && format.IsText():
		return errors.New("this is text, but the model was fitted on a matrix")
	case b.Transpose && format.IsText():
		return errors.New("this is text, and --transpose is for matrices")
	case b.columns != table.Columns{} && (format == detect.Lines || !format.IsText()):
		return errors.New("--column and --id-column are for CSV, TSV and JSON Lines, but the format is " + string(format))
	}
	b.format = format
	return nil
}
