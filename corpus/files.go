package corpus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/store"
)

// This file finds out what each path is, and shares the inputs out among the ranks.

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

// folderSize is what a folder counts as: enough for every rank to get a part.
const folderSize = 1 << 20

func isFolder(file source.File) bool {
	info, err := os.Stat(file.Name)
	return file.Name != "-" && file.ID == "" && err == nil && info.IsDir()
}

// filesAt returns the inputs at some paths.
func filesAt(paths []string) (files []source.File, err error) {
	folders := 0
	for _, path := range paths {
		file := source.File{Name: path}
		if info, err := os.Stat(path); path != "-" && err != nil {
			return nil, err
		} else if path != "-" {
			file.Size = info.Size()
		}
		if isFolder(file) {
			file.Size, folders = folderSize, folders+1
		}
		files = append(files, file)
	}
	switch {
	case len(paths) == 0:
		return nil, errors.New("no input was named")
	case folders > 0 && folders < len(paths):
		return nil, errors.New("the inputs must be all folders or all files")
	}
	return files, nil
}

// readAll reads this rank's part of the paths.
func (b *builder) readAll(ctx context.Context, paths []string) error {
	if slices.Contains(paths, "-") && b.group.Size() > 1 {
		return errors.New("standard input cannot be shared between ranks; give a file")
	}
	files, err := filesAt(paths)
	if err != nil {
		return err
	}
	rank := int64(b.group.Rank())
	mine, w := part{size: int64(b.group.Size()), lo: rank, hi: rank + 1}, walker{b.Options, b.model, b}
	if detect.Format(b.Format) != detect.Triplets {
		return w.walk(ctx, files, mine)
	}
	// A row's triplets may be anywhere, so every rank reads them all.
	if err := w.walk(ctx, files, wholeOf(source.File{})); err != nil {
		return err
	}
	return b.emitTriplets(mine)
}

// visitor takes what a walker finds.
type visitor interface {
	// visitFile is given an open file, which is no archive, and the part of it to read.
	visitFile(ctx context.Context, in *detect.Input, p part) error
	// visitDocuments is given the files of a folder that are a document each.
	visitDocuments(ctx context.Context, name string, folder detect.Folder, p part) error
}

// walker goes through files, folders and archives.
type walker struct {
	Options
	model *store.Space // or nil
	visitor
}

func (w walker) detection() detect.Options {
	o := detect.Options{Format: detect.Format(w.Format), Columns: w.Columns, IDColumn: w.IDColumn, NoHeader: w.NoHeader}
	if w.model != nil {
		o.ModelColumns, o.ModelNoHeader, o.ModelOfText = w.model.Columns, w.model.NoHeader, w.model.Text
	}
	return o
}

// walk lays files end to end, and visits the same share of their bytes that a part has of its own.
func (w walker) walk(ctx context.Context, files []source.File, share part) error {
	total := 0
	for _, file := range files {
		total += int(max(file.Size, 1))
	}
	lo, hi := share.of(total)
	for _, file := range files {
		size := max(file.Size, 1)
		p := part{file, size, max(int64(lo), 0), min(int64(hi), size)}
		if lo, hi = lo-int(size), hi-int(size); p.lo >= p.hi {
			continue
		}
		if err := w.walkPart(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

func (w walker) walkPart(ctx context.Context, p part) error {
	if isFolder(p.file) {
		files, err := source.ListFolder(p.file.Name)
		if err != nil {
			return err
		}
		return w.walkFolder(ctx, files, false, p)
	}
	s, err := p.file.Open(w.Encoding)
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
	in, err := detect.Decide(s, w.detection())
	switch {
	case err != nil && p.file.ID != "" && w.Format == "":
		return fmt.Errorf("%w (--format text reads each file of a folder as a document)", err)
	case err != nil:
		return err
	case in.Format != detect.Archive:
		return w.visitFile(ctx, in, p)
	case p.file.ID != "":
		return s.Wrap(errors.New("an archive within a folder or archive is not read; unpack it first"))
	}
	files, err := s.ListArchive()
	if err != nil {
		return err
	}
	return w.walkFolder(ctx, files, true, p)
}

func (w walker) walkFolder(ctx context.Context, files []source.File, isArchive bool, p part) error {
	files = slices.DeleteFunc(files, func(file source.File) bool {
		matches, _ := filepath.Match(w.Include, path.Base(file.ID)) // Options.Check has passed the pattern.
		return w.Include != "" && !matches
	})
	folder, err := detect.DecideFolder(files, isArchive, w.Encoding, w.detection())
	switch {
	case err != nil:
		return err
	case folder.Shards:
		return w.walk(ctx, folder.Files, p)
	}
	return w.visitDocuments(ctx, p.file.Name, folder, p)
}

// visitFile reads a part of a file.
func (b *builder) visitFile(ctx context.Context, in *detect.Input, p part) (err error) {
	if err := b.admitInput(in); err != nil {
		return err
	}
	b.fileStart = len(b.m.Values)
	if in.Table != nil {
		in.Table.Need(append(slices.Clone(in.Columns), in.ID), true)
	}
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

// narrow limits the reading of a file to a part, unless its reader does that itself.
func (b *builder) narrow(ctx context.Context, in *detect.Input, p part) error {
	byLine := in.Format == detect.Lines || in.Format == detect.JSONLines || in.Format == detect.SVMLight && in.Preamble.Size == nil
	hasHeader := matrixReaders[in.Format] != nil
	switch {
	case p.whole() || hasHeader || b.Transpose || in.Format == detect.Page:
		return nil
	case byLine && in.Size > 0:
		return in.Narrow(p.lo, p.hi)
	}
	// There is no seeking to a row, so one pass counts them.
	counting := &builder{Options: b.Options, model: b.model, window: &[2]int64{}}
	if err := (walker{b.Options, b.model, counting}).walkPart(ctx, wholeOf(p.file)); err != nil {
		return err
	}
	lo, hi := p.of(int(counting.seen))
	b.window, b.seen = &[2]int64{int64(lo), int64(hi)}, 0
	return nil
}
