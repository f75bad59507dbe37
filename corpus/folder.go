package corpus

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

// admitFolder is admit for a folder of documents.
func (b *builder) admitFolder(name string, folder detect.Folder) error {
	if folder.Doubt != "" {
		b.warn("folder", folder.Doubt)
	}
	return b.admit(name, detect.Documents, "", "a document a file")
}

// visitDocuments reads a part of the files of a folder, as a document each.
func (b *builder) visitDocuments(ctx context.Context, name string, folder detect.Folder, p part) error {
	if err := b.admitFolder(name, folder); err != nil {
		return err
	}
	if err := b.startCounters(); err != nil {
		return err
	}
	lo, hi := p.of(len(folder.Files))
	files, taken := folder.Files[lo:hi], make([][]source.File, b.Threads)
	var noting sync.Mutex
	unread := map[unreadKind][]string{}
	err := machine.InOrder(ctx, b.Threads, machine.Stages{
		Take: func(w int) (bool, error) {
			n := min(len(files), 16)
			taken[w], files = files[:n], files[n:]
			return n > 0, nil
		},
		Work: func(w int) error {
			for _, file := range taken[w] {
				text, s, kind, err := readDocument(file, b.Encoding)
				if err != nil {
					return err
				}
				b.counters[w].add(text, []byte(file.ID))
				noting.Lock()
				if kind == "" {
					b.noteEncoding(s)
				} else {
					unread[kind] = append(unread[kind], file.ID)
				}
				noting.Unlock()
			}
			return nil
		},
		Commit: func(w int) error { return b.counters[w].Commit(0) },
	})
	if ids := unread[formattedFile]; len(ids) > 0 {
		b.warn("formatted", fmt.Sprintf("PDF, Word and other binary documents are not read, and their rows are empty: %s, such as %s; convert them to text first",
			detect.Count(len(ids), "file"), slices.Min(ids)))
	}
	if ids := unread[binaryFile]; len(ids) > 0 {
		b.warn("binary", fmt.Sprintf("%d binary files, such as %s, count as empty documents; --include picks files by name", len(ids), slices.Min(ids)))
	}
	return err
}

// unreadKind says why a file of a folder is an empty document. It is "" for one that is read.
type unreadKind string

const (
	binaryFile    unreadKind = "binary"
	formattedFile unreadKind = "formatted"
)

// readDocument returns a file's text, and the source that it was read through, which is closed.
func readDocument(file source.File, charset string) (text []byte, s *source.Source, kind unreadKind, err error) {
	if s, err = file.Open(charset); err != nil {
		return nil, nil, "", err
	}
	defer s.Close()
	switch {
	case s.IsFormattedDocument():
		return nil, s, formattedFile, nil
	case s.Binary != source.NotBinary || bytes.IndexByte(s.Head(), 0) >= 0:
		return nil, s, binaryFile, nil
	}
	text, err = wholeText(s, charset)
	return text, s, "", err
}

// wholeText reads a source as one document. Of an HTML page it returns what a reader sees.
func wholeText(s *source.Source, charset string) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(s, source.MaxLine+1))
	if err != nil {
		return nil, s.Wrap(err)
	}
	if len(raw) > source.MaxLine {
		return nil, s.Wrap(fmt.Errorf("the document is larger than the limit of %d MiB", source.MaxLine>>20))
	}
	isPage := detect.ByName(s.Name) == detect.Page || words.IsPage(raw)
	if isPage && charset == "" && !utf8.Valid(raw) {
		raw = s.DecodeAs(words.DeclaredEncoding(raw), raw)
	}
	text, err := s.Text(raw)
	if err != nil {
		return nil, s.At(int64(1+bytes.Count(raw[:source.FirstInvalid(raw)], []byte{'\n'})), err)
	}
	if isPage {
		return words.FromHTML(text), nil
	}
	return text, nil
}
