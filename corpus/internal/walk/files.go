package walk

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// This file reads whole files as documents. A file is read only when its text is asked for.

// wholeFile is a file that is one record.
type wholeFile struct {
	Reading
	read func() ([]byte, Reading, error) // nil once its record has the text
}

// Reading is what came of reading a whole file.
type Reading struct {
	ID       string
	Unread   Unread
	Encoding string
	Guessed  bool // the encoding was
	IsMail   bool
}

// Unread says why a file of a folder is an empty document. It is "" for a file that is read.
type Unread string

// The reasons.
const (
	BinaryFile    Unread = "binary"
	FormattedFile Unread = "formatted"
)

// Readings visits the readings of the block's whole files.
func (b *Block) Readings(yield func(Reading) bool) {
	for _, file := range b.files {
		if !yield(file.Reading) {
			return
		}
	}
}

func passOfFiles(o Options, files []source.File) Pass {
	const filesInBlock = 16
	return listed(o.Threads, len(files), filesInBlock, func(b *Block, lo, hi int) {
		b.Records, b.files = make([]source.Record, hi-lo), nil
		for _, file := range files[lo:hi] {
			b.files = append(b.files, wholeFile{Reading{ID: file.ID}, func() ([]byte, Reading, error) { return readFile(file, o) }})
		}
	})
}

func passOfPage(o Options, s *source.Source, id string) Pass {
	return listed(1, 1, 1, func(b *Block, _, _ int) {
		b.Records = make([]source.Record, 1)
		b.files = []wholeFile{{Reading{ID: id}, func() ([]byte, Reading, error) { return readWhole(s, id, o) }}}
	})
}

func readFile(file source.File, o Options) ([]byte, Reading, error) {
	s, err := file.Open(o.Encoding)
	if err != nil {
		return nil, Reading{}, err
	}
	defer s.Close()
	switch {
	case s.IsFormattedDocument():
		return nil, Reading{ID: file.ID, Unread: FormattedFile}, nil
	case s.Binary != source.NotBinary || bytes.IndexByte(s.Head(), 0) >= 0:
		return nil, Reading{ID: file.ID, Unread: BinaryFile}, nil
	}
	return readWhole(s, file.ID, o)
}

func readWhole(s *source.Source, id string, o Options) ([]byte, Reading, error) {
	text, isMail, err := wholeText(s, o)
	encoding, guessed := s.Encoding()
	return text, Reading{ID: id, Encoding: encoding, Guessed: guessed, IsMail: isMail}, err
}

// wholeText reads a source as one document. Of an HTML page it returns what a reader sees, and of a mail its subject and body.
func wholeText(s *source.Source, o Options) (text []byte, isMail bool, err error) {
	raw, err := io.ReadAll(io.LimitReader(s, source.MaxLine+1))
	if err != nil {
		return nil, false, s.Wrap(err)
	}
	if len(raw) > source.MaxLine {
		return nil, false, s.Wrap(fmt.Errorf("the document is larger than the limit of %d MiB", source.MaxLine>>20))
	}
	if o.DecodesMail {
		if text, isMail := words.FromMail(raw); isMail {
			text, err = s.Text(text) // A part may have bytes beyond ASCII without naming their encoding.
			return text, true, s.Wrap(err)
		}
	}
	isPage := detect.ByName(s.Name) == detect.Page || words.IsPage(raw)
	if isPage && o.Encoding == "" && !utf8.Valid(raw) {
		raw = s.DecodeAs(words.DeclaredEncoding(raw), raw)
	}
	text, err = s.Text(raw)
	if err != nil {
		return nil, false, s.At(int64(1+bytes.Count(raw[:source.FirstInvalid(raw)], []byte{'\n'})), err)
	}
	if isPage {
		return words.FromHTML(text), false, nil
	}
	return text, false, nil
}
