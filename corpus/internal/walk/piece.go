package walk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Piece is an open file that is no archive, or a folder whose files are a document each.
type Piece struct {
	File   source.File
	Share  Share         // of it that is to be read
	Open   *detect.Input // nil for a folder
	Folder detect.Folder

	// SkippedAtEnd is the lines after the last record that are no records. Each sets it.
	SkippedAtEnd int64

	input *Input
}

// Side returns a piece of a file that is no part of an input.
func Side(in *detect.Input) *Piece {
	return &Piece{Share: All, Open: in, input: &Input{options: Options{AllColumns: true, Threads: 1}}}
}

// Each is the Pass through the piece's share of the records. It does not serve a matrix whose header gives its shape.
func (p *Piece) Each(ctx context.Context, steps Steps) error {
	in, o := p.Open, p.input.options
	switch {
	case in == nil:
		lo, hi := p.Share.Of(len(p.Folder.Files))
		return passOfFiles(o, p.Folder.Files[lo:hi])(ctx, steps)
	case in.Format == detect.Page && p.Share.Lo == 0:
		return passOfPage(o, in.Source, cmp.Or(p.File.ID, in.Name))(ctx, steps)
	case in.Format == detect.Page:
		return nil
	}
	window, err := p.narrow(ctx)
	if err != nil {
		return err
	}
	pipe := pipeline{threads: o.Threads, input: in, window: window, steps: steps}
	switch {
	case in.Table != nil:
		in.Table.Need(append(slices.Clone(in.Columns), in.ID), append(slices.Clone(in.By), in.EvidentID), o.AllColumns)
		rows := in.Table.NewCutter(o.Threads)
		defer rows.Finish()
		return pipe.cut(ctx, rows)
	case in.Format == detect.JSON:
		return pipe.cut(ctx, &valueCutter{source: in.Source, next: object.Records(in.Source, true)})
	case in.Preamble.Size != nil:
		if _, err := in.Next(); err != nil {
			return err
		}
	}
	lines := &lineCutter{input: in, last: in.Line, end: in.Line, blocks: make([]splitLines, o.Threads)}
	err = pipe.cut(ctx, lines)
	if window == everyRecord {
		p.SkippedAtEnd = lines.end - lines.last
	}
	return err
}

// window is the range of a file's records that a rank keeps, counted from 0.
type window struct{ lo, hi int64 }

var everyRecord = window{0, math.MaxInt64}

// narrow limits a file of lines to the piece's share. In any other file there is no
// seeking to a record, so one pass counts them, and it returns a window.
func (p *Piece) narrow(ctx context.Context) (window, error) {
	in := p.Open
	byLine := in.Format == detect.Lines || in.Format == detect.JSONLines && !in.HasLists() || in.Format == detect.SVMLight && in.Preamble.Size == nil
	switch {
	case p.Share.Hi-p.Share.Lo == p.Share.Size:
		return everyRecord, nil
	case byLine && in.CanClaim():
		return everyRecord, in.Narrow(p.Share.Lo, p.Share.Hi)
	}
	records := 0
	counting := Steps{Commit: func(_ int, b *Block) error {
		records += len(b.Records)
		return nil
	}}
	w := walker{input: p.input, several: in.IsOneOfSeveral, visit: func(whole *Piece) error { return whole.Each(ctx, counting) }}
	_ = w.walkFile(ctx, p.File, All) // The pass that follows meets the same fault, unless it finds an earlier fault.
	lo, hi := p.Share.Of(records)
	return window{int64(lo), int64(hi)}, nil
}
