package corpus

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
)

// listFolder returns the files below root in order of name, without hidden ones.
func (b *builder) listFolder(root string) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", root, err)
		case name != "." && strings.HasPrefix(entry.Name(), ".") && entry.IsDir():
			return fs.SkipDir
		case strings.HasPrefix(entry.Name(), ".") || entry.IsDir():
			return nil
		}
		matches, err := filepath.Match(b.Include, entry.Name())
		if info, gone := os.Stat(filepath.Join(root, name)); (matches || b.Include == "") && gone == nil && info.Mode().IsRegular() {
			names = append(names, name)
		}
		return err
	})
	return names, err
}

func (b *builder) readFolder(ctx context.Context, p part) error {
	names, err := b.listFolder(p.path)
	if err = errors.Join(err, b.startCounters()); err != nil {
		return err
	}
	lo, hi := p.of(len(names))
	names = names[lo:hi]
	taken, binary := make([][]string, b.Threads), make([][]string, b.Threads)
	err = machine.InOrder(ctx, b.Threads, machine.Stages{
		Take: func(w int) (bool, error) {
			n := min(len(names), 16)
			taken[w], names = names[:n], names[n:]
			return n > 0, nil
		},
		Work: func(w int) error {
			for _, name := range taken[w] {
				document, isText, err := b.readDocument(filepath.Join(p.path, name))
				if err != nil {
					return err
				}
				if b.counters[w].add(document, []byte(name)); !isText {
					binary[w] = append(binary[w], name)
				}
			}
			return nil
		},
		Commit: func(w int) error { return b.counters[w].Commit(0) },
	})
	if all := slices.Concat(binary...); len(all) > 0 && b.Warn != nil {
		b.Warn(fmt.Sprintf("%d binary files, such as %s, count as empty documents; --include picks files by name", len(all), slices.Min(all)))
	}
	return err
}

func (b *builder) readDocument(path string) (document []byte, isText bool, err error) {
	s, err := source.Open(path, b.Encoding)
	if err != nil {
		return nil, false, err
	}
	defer s.Close()
	if bytes.IndexByte(s.Head(), 0) >= 0 {
		return nil, false, nil
	}
	if document, err = io.ReadAll(io.LimitReader(s, source.MaxLine+1)); err != nil {
		return nil, false, s.Wrap(err)
	}
	if len(document) > source.MaxLine {
		return nil, false, s.Wrap(fmt.Errorf("the document is larger than the limit of %d MiB", source.MaxLine>>20))
	}
	for line := range bytes.Lines(document) {
		if s.Line++; !utf8.Valid(line) {
			return nil, false, s.At(s.Line, source.CheckUTF8(line))
		}
	}
	return document, true, nil
}
