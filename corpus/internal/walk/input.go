// Package walk is the first step of reading. It goes through an input's files, folders and
// archives, and gives their records to workers in blocks. The same walk serves every later read.
//
// Only two things happen in order: cutting a file into blocks of bytes, and committing the blocks.
// Between the two, any worker splits a block into records and does a pass's work on them.
package walk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Options say how to open an input's files.
type Options struct {
	Detect      detect.Options
	Encoding    string
	Include     string // a checked pattern for the names of a folder's files
	DecodesMail bool   // a file that is a mail counts with its subject and body
	AllColumns  bool   // the columns that are not clustered will be used too
	Threads     int
}

// Input is some paths, which stay the same from one pass to the next.
type Input struct {
	options Options
	files   []source.File
	// listings has each folder's files as they were at first, since outputs may join them.
	listings map[string][]source.File
}

// Find returns the input at some paths.
func Find(o Options, paths []string) (*Input, error) {
	in := &Input{options: o, listings: map[string][]source.File{}}
	folders := 0
	for _, path := range paths {
		if path == "-" {
			in.files = append(in.files, source.File{Name: path})
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		file := source.FileAt(path, info)
		if info.IsDir() {
			listing, err := source.ListFolder(path)
			if err != nil {
				return nil, err
			}
			in.listings[path] = in.included(listing)
			file.Size = folderSize
			folders++
		}
		in.files = append(in.files, file)
	}
	switch {
	case len(paths) == 0:
		return nil, errors.New("no input was named")
	case folders > 0 && folders < len(paths):
		return nil, errors.New("the inputs must be all folders or all files")
	}
	return in, nil
}

// folderSize is what a folder counts as: enough for every rank to get a part.
const folderSize = 1 << 20

func (in *Input) included(files []source.File) []source.File {
	return slices.DeleteFunc(files, func(file source.File) bool {
		matches, _ := filepath.Match(in.options.Include, path.Base(file.ID)) // The pattern has been checked.
		return in.options.Include != "" && !matches
	})
}

// Pipe returns the name of a path that can be read only once, or "" if there is none.
func (in *Input) Pipe() string {
	for _, file := range in.files {
		if !file.IsRegular() && len(in.listings) == 0 {
			return file.Name
		}
	}
	return ""
}

// CheckUnchanged reports a file that has changed since it was found.
func (in *Input) CheckUnchanged() error {
	for _, file := range in.files {
		files, isFolder := in.listings[file.Name]
		if !isFolder {
			files = []source.File{file}
		}
		if at := slices.IndexFunc(files, source.File.HasChanged); at >= 0 {
			return fmt.Errorf("%s has changed since it was read", files[at].Name)
		}
	}
	return nil
}

// Again returns a later pass through the records of a share, which counts its rows from 0.
func (in *Input) Again(share Share) Pass {
	return func(ctx context.Context, steps Steps) error {
		if err := in.CheckUnchanged(); err != nil {
			return err
		}
		steps = steps.counted()
		err := in.Walk(ctx, share, Quiet, func(p *Piece) error { return p.Each(ctx, steps) })
		if err != nil {
			return err
		}
		return in.CheckUnchanged()
	}
}
