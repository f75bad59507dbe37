package corpus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// rereader goes through an input a second time, for its records and not their words.
type rereader struct {
	*builder // of its own, which shares out the rows as the first did
	visit    func(row int64, o origin) error
}

// readAgain visits the origin of each row that a rank of the group has read, counting from 0.
// With a nil group those are all rows.
func (r *reader) readAgain(ctx context.Context, group *ranks.Group, visit func(row int64, o origin) error) error {
	if err := r.checkUnchanged(); err != nil {
		return err
	}
	again := rereader{&builder{reader: r}, visit}
	if err := (walker{reader: r, visitor: again}).walk(ctx, r.files, shareOf(group)); err != nil {
		return err
	}
	return r.checkUnchanged()
}

func (r *reader) checkUnchanged() error {
	for _, files := range append(slices.Collect(maps.Values(r.listings)), r.files) {
		for _, file := range files {
			if !isFolder(file) && file.HasChanged() {
				return fmt.Errorf("%s has changed since it was read", file.Name)
			}
		}
	}
	return nil
}

func (r rereader) emit(ctx context.Context, o origin) error {
	if !r.wanted() {
		return nil
	}
	if r.rows++; r.rows%1024 == 0 && ctx.Err() != nil {
		return ctx.Err()
	}
	return r.visit(r.rows-1, o)
}

func (r rereader) visitDocuments(ctx context.Context, _ string, folder detect.Folder, p part) error {
	lo, hi := p.of(len(folder.Files))
	for _, file := range folder.Files[lo:hi] {
		err := r.emit(ctx, origin{id: []byte(file.ID), load: func() ([]byte, error) {
			text, _, _, err := readDocument(file, r.Encoding)
			return text, err
		}})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r rereader) visitFile(ctx context.Context, in *detect.Input, p part) error {
	if in.Format == detect.Page {
		if p.lo > 0 {
			return nil
		}
		return r.emit(ctx, origin{id: pageID(in, p), load: func() ([]byte, error) { return wholeText(in.Source, r.Encoding) }})
	}
	defer func() { r.window = nil }()
	if err := r.narrow(ctx, in, p); err != nil {
		return err
	}
	r.needColumns(in)
	next := recordsOf(in)
	for {
		var err error
		o := origin{input: in}
		if in.Format == detect.Lines {
			o.text, err = in.NextBorrowed()
		} else {
			o.record, err = next()
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := r.emit(ctx, o); err != nil {
			return err
		}
	}
}
