package corpus

import (
	"context"
	"errors"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// This file shares the inputs out among the ranks, and hands each file to its reader.

// part is the bytes from lo to hi of an input that counts as size.
type part struct {
	file         source.File
	size, lo, hi int64
}

func wholeOf(file source.File) part { return part{file, 1, 0, 1} }

func (p part) whole() bool { return p.lo == 0 && p.hi == p.size }

// of returns the same fraction of n things.
func (p part) of(n int) (lo, hi int) {
	at := func(byte int64) int { return int(float64(n) * (float64(byte) / float64(p.size))) }
	return at(p.lo), at(p.hi)
}

func shareOf(group *ranks.Group) part {
	return part{size: int64(group.Size()), lo: int64(group.Rank()), hi: int64(group.Rank()) + 1}
}

// readAll reads this rank's part of the paths.
func (b *builder) readAll(ctx context.Context, paths []string) error {
	if slices.Contains(paths, "-") && b.group.Size() > 1 {
		return errors.New("standard input cannot be shared between ranks; give a file")
	}
	if err := b.find(paths); err != nil {
		return err
	}
	b.repeatable = b.full == nil && b.canReread()
	files, mine, w := b.files, shareOf(b.group), walker{reader: b.reader, visitor: b}
	if detect.Format(b.Format) != detect.Triplets {
		return w.walk(ctx, files, mine)
	}
	// A row's triplets may be anywhere, so every rank reads them all.
	if err := w.walk(ctx, files, wholeOf(source.File{})); err != nil {
		return err
	}
	return b.emitTriplets(mine)
}

// visitFile reads a part of a file.
func (b *builder) visitFile(ctx context.Context, in *detect.Input, p part) (err error) {
	if err := b.admitInput(in); err != nil {
		return err
	}
	b.fileStart = len(b.m.Values)
	b.needColumns(in)
	b.notePart(in, p)
	defer func() { b.window = nil }()
	if err := b.narrow(ctx, in, p); err != nil {
		return err
	}
	switch {
	case in.Format == detect.Triplets:
		err = b.readTriplets(ctx, in)
	case in.Content == detect.Numbers:
		err = b.readMatrix(ctx, in, p)
	default:
		err = b.readText(ctx, in, p)
	}
	if in.Content != detect.Numbers {
		b.noteEncoding(in.Source)
	}
	if in.Table != nil && p.lo == 0 { // Each rank with a part of a table sees it all.
		b.noteDoubts(in.Name, in.Table.Doubts)
		if b.group.Rank() == 0 || in.Format != detect.Triplets {
			b.emptyRows += in.Table.EmptyRows
		}
	}
	return err
}

func (r *reader) needColumns(in *detect.Input) {
	if in.Table != nil {
		in.Table.Need(append(slices.Clone(in.Columns), in.ID), append(slices.Clone(in.By), in.EvidentID), r.Records)
	}
}

// narrow limits the reading of a file to a part, unless its reader does that itself.
func (b *builder) narrow(ctx context.Context, in *detect.Input, p part) error {
	byLine := in.Format == detect.Lines || in.Format == detect.JSONLines && in.ListLength == 0 || in.Format == detect.SVMLight && in.Preamble.Size == nil
	hasHeader := matrixReaders[in.Format] != nil
	switch {
	case p.whole() || hasHeader || b.Transpose || in.Format == detect.Page:
		return nil
	case byLine && in.Size > 0:
		return in.Narrow(p.lo, p.hi)
	}
	// There is no seeking to a row, so one pass counts them.
	counting := &builder{reader: b.reader, window: &[2]int64{}}
	if err := (walker{reader: b.reader, visitor: counting, several: in.IsOneOfSeveral}).walkPart(ctx, wholeOf(p.file)); err != nil {
		return err
	}
	lo, hi := p.of(int(counting.seen))
	b.window, b.seen = &[2]int64{int64(lo), int64(hi)}, 0
	return nil
}
