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
	"github.com/sivf-go/kmeans/corpus/internal/facet"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/store"
)

// This file finds out what each path is, and goes through folders and archives.

// reader is an input and how to read it, which stay the same from one pass to the next.
type reader struct {
	Options
	spelling words.Spelling
	model    *store.Space   // that rows are read into; nil to make one
	facets   []facet.Column // without their cells; those of the model come first

	files []source.File
	// listings has each folder's files as they were at first, since outputs may join them.
	listings   map[string][]source.File
	repeatable bool // a second pass is possible
}

// find notes the inputs at some paths.
func (r *reader) find(paths []string) error {
	r.listings = map[string][]source.File{}
	folders := 0
	for _, path := range paths {
		file := source.File{Name: path}
		if info, err := os.Stat(path); path != "-" && err != nil {
			return err
		} else if path != "-" {
			file = source.FileAt(path, info)
		}
		if isFolder(file) {
			listing, err := source.ListFolder(path)
			if err != nil {
				return err
			}
			r.listings[path], file.Size, folders = r.included(listing), folderSize, folders+1
		}
		r.files = append(r.files, file)
	}
	switch {
	case len(paths) == 0:
		return errors.New("no input was named")
	case folders > 0 && folders < len(paths):
		return errors.New("the inputs must be all folders or all files")
	}
	return nil
}

// canReread reports whether no input is a pipe.
func (r *reader) canReread() bool {
	return len(r.files) > 0 && !slices.ContainsFunc(r.files, func(file source.File) bool { return !file.IsRegular() && !isFolder(file) })
}

func (r *reader) included(files []source.File) []source.File {
	return slices.DeleteFunc(files, func(file source.File) bool {
		matches, _ := filepath.Match(r.Include, path.Base(file.ID)) // Options.Check has passed the pattern.
		return r.Include != "" && !matches
	})
}

// folderSize is what a folder counts as: enough for every rank to get a part.
const folderSize = 1 << 20

func isFolder(file source.File) bool {
	info, err := os.Stat(file.Name)
	return file.Name != "-" && file.ID == "" && err == nil && info.IsDir()
}

// visitor takes what a walker finds.
type visitor interface {
	// visitFile is given an open file, which is no archive, and the part of it to read.
	visitFile(ctx context.Context, in *detect.Input, p part) error
	// visitDocuments is given the files of a folder that are a document each.
	visitDocuments(ctx context.Context, name string, folder detect.Folder, p part) error
	warn(kind, message string)
}

// walker goes through files, folders and archives.
type walker struct {
	*reader
	visitor
	several bool // there is more than one file
}

func (w walker) detection() detect.Options {
	o := detect.Options{Format: detect.Format(w.Format), Columns: w.Columns, IDColumn: w.IDColumn, NoHeader: w.NoHeader, Sheet: w.Sheet, Several: w.several}
	for _, f := range w.facets {
		if f.Settled {
			o.ModelBy = append(o.ModelBy, f.Column)
		} else {
			o.By = append(o.By, f.Column)
		}
	}
	if w.model != nil {
		o.ModelColumns, o.ModelNoHeader, o.ModelOfText = w.model.Columns, w.model.NoHeader, w.model.Text
		o.ModelSheet = w.model.Sheet
		if !w.model.ByWord() {
			o.ModelFeatures = w.model.Words
		}
	}
	return o
}

// walk lays files end to end, and visits the same share of their bytes that a part has of its own.
func (w walker) walk(ctx context.Context, files []source.File, share part) error {
	w.several = w.several || len(files) > 1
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
	if listing, ok := w.listings[p.file.Name]; ok {
		return w.walkFolder(ctx, listing, false, p)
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
	case err != nil && p.file.ID != "" && w.Format == "" && s.Binary == source.NotBinary && len(w.By) == 0:
		return fmt.Errorf("%w (--format text reads each file of a folder as a document)", err)
	case err != nil:
		return err
	case in.Format != detect.Archive:
		return w.visitFile(ctx, in, p)
	case p.file.ID != "":
		return s.Wrap(errors.New("an archive within a folder or archive is not read; unpack it first"))
	}
	files, broken, err := s.ListArchive()
	if err != nil {
		return err
	}
	if len(broken) > 0 {
		w.warn("links", fmt.Sprintf("%s: left out for leading to no file in the archive: %s, such as %.80q", s.Name, detect.Count(len(broken), "link"), broken[0]))
	}
	return w.walkFolder(ctx, w.included(files), true, p)
}

func (w walker) walkFolder(ctx context.Context, files []source.File, isArchive bool, p part) error {
	folder, err := detect.DecideFolder(files, isArchive, w.Encoding, w.detection())
	switch {
	case err != nil:
		return err
	case folder.Shards:
		return w.walk(ctx, folder.Files, p)
	}
	return w.visitDocuments(ctx, p.file.Name, folder, p)
}
