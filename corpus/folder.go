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
	var binary []string
	err := machine.InOrder(ctx, b.Threads, machine.Stages{
		Take: func(w int) (bool, error) {
			n := min(len(files), 16)
			taken[w], files = files[:n], files[n:]
			return n > 0, nil
		},
		Work: func(w int) error {
			for _, file := range taken[w] {
				text, s, err := readDocument(file, b.Encoding)
				if err != nil {
					return err
				}
				b.counters[w].add(text, []byte(file.ID))
				if noting.Lock(); s == nil {
					binary = append(binary, file.ID)
				} else {
					b.noteEncoding(s)
				}
				noting.Unlock()
			}
			return nil
		},
		Commit: func(w int) error { return b.counters[w].Commit(0) },
	})
	if len(binary) > 0 {
		b.warn("binary", fmt.Sprintf("%d binary files, such as %s, count as empty documents; --include picks files by name", len(binary), slices.Min(binary)))
	}
	return err
}

// readDocument returns a file's text, and the source that it was read through, which is closed.
// A binary file has neither.
func readDocument(file source.File, charset string) (text []byte, s *source.Source, err error) {
	if s, err = file.Open(charset); err != nil {
		return nil, nil, err
	}
	defer s.Close()
	if s.Binary != source.NotBinary || bytes.IndexByte(s.Head(), 0) >= 0 {
		return nil, nil, nil
	}
	text, err = wholeText(s, charset)
	return text, s, err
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
