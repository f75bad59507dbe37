package walk

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// Share is the part from Lo to Hi of something that counts as Size.
type Share struct{ Size, Lo, Hi int64 }

// All is the share of a single process.
var All = Share{1, 0, 1}

// ShareOf returns this rank's share.
func ShareOf(group *ranks.Group) Share {
	return Share{int64(group.Size()), int64(group.Rank()), int64(group.Rank()) + 1}
}

// Of returns the same fraction of n things.
func (s Share) Of(n int) (lo, hi int) {
	at := func(place int64) int { return int(float64(n) * (float64(place) / float64(s.Size))) }
	return at(s.Lo), at(s.Hi)
}

// walker goes through files, folders and archives.
type walker struct {
	input   *Input
	several bool // there is more than one file
	warn    func(kind, message string)
	visit   func(*Piece) error
}

// Quiet takes the warnings of a later walk, which the first has given.
func Quiet(_, _ string) {}

// Walk visits each piece of which a share of the input has some. The piece is open until visit returns.
func (in *Input) Walk(ctx context.Context, share Share, warn func(kind, message string), visit func(*Piece) error) error {
	return walker{input: in, warn: warn, visit: visit}.walkFiles(ctx, in.files, share)
}

func (w walker) detection() detect.Options {
	o := w.input.options.Detect
	o.Several = w.several
	return o
}

// walkFiles lays files end to end, and visits a share of their bytes.
func (w walker) walkFiles(ctx context.Context, files []source.File, share Share) error {
	w.several = w.several || len(files) > 1
	total := 0
	for _, file := range files {
		total += int(max(file.Size, 1))
	}
	lo, hi := share.Of(total)
	for _, file := range files {
		size := max(file.Size, 1)
		own := Share{size, max(int64(lo), 0), min(int64(hi), size)}
		lo, hi = lo-int(size), hi-int(size)
		if own.Lo >= own.Hi {
			continue
		}
		if err := w.walkFile(ctx, file, own); err != nil {
			return err
		}
	}
	return nil
}

func (w walker) walkFile(ctx context.Context, file source.File, share Share) error {
	if listing, ok := w.input.listings[file.Name]; ok {
		return w.walkFolder(ctx, file, listing, false, share)
	}
	s, err := file.Open(w.input.options.Encoding)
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
	o := w.detection()
	in, err := detect.Decide(s, o)
	switch {
	case err != nil && file.ID != "" && o.Format == "" && s.Binary == source.NotBinary && len(o.By) == 0:
		return fmt.Errorf("%w (--format text reads each file of a folder as a document)", err)
	case err != nil:
		return err
	case in.Format != detect.Archive:
		return w.visit(&Piece{File: file, Share: share, Open: in, input: w.input})
	case file.ID != "":
		return s.Wrap(errors.New("an archive within a folder or archive is not read; unpack it first"))
	}
	files, broken, err := s.ListArchive()
	if err != nil {
		return err
	}
	if len(broken) > 0 {
		w.warn("links", fmt.Sprintf("%s: left out for leading to no file in the archive: %s, such as %.80q", s.Name, detect.Count(len(broken), "link"), broken[0]))
	}
	return w.walkFolder(ctx, file, w.input.included(files), true, share)
}

func (w walker) walkFolder(ctx context.Context, root source.File, files []source.File, isArchive bool, share Share) error {
	folder, err := detect.DecideFolder(files, isArchive, w.input.options.Encoding, w.detection())
	switch {
	case err != nil:
		return err
	case folder.Shards:
		return w.walkFiles(ctx, folder.Files, share)
	}
	return w.visit(&Piece{File: root, Share: share, Folder: folder, input: w.input})
}
