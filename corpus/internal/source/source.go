// Package source turns a file or standard input into UTF-8 lines: it
// decompresses, decodes, enforces limits, and reads lines in blocks.
// It also lists the files of folders and archives.
package source

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync/atomic"
	"time"
)

const (
	// MaxLine is the longest line, record or file of a folder, in bytes.
	MaxLine = 256 << 20
	// headBytes are looked at to tell the encoding and format.
	headBytes = 1 << 18
	// longestHead is looked at where lines are very long.
	longestHead = 16 << 20
)

// Source is an open input.
type Source struct {
	*bufio.Reader
	Name string
	ID   string // as in File
	Line int64  // lines consumed so far
	// Size is the number of bytes to read if they come straight from a regular
	// file, or else 0.
	Size        int64
	Compression string // "" for none
	Binary      Binary

	stream     countingReader
	file       io.ReaderAt
	start, end int64 // of the part that is read, in the file
	buffer     int
	closers    []func()

	meanLine int   // the mean length of the lines that AppendLines read last
	used     int64 // bytes that have been given out as lines
	ended    bool  // TakeLines has given all lines

	encoding string // "" for UTF-8
	Decoder
}

// File is an input that can be opened: a path, "-" for standard input, or a member of an archive.
type File struct {
	Name string
	ID   string // its path within a folder or archive, or ""
	Size int64

	open     func() (io.ReadCloser, error) // of a member
	modified time.Time                     // of a regular file
}

// FileAt returns the file at a path, given what is known of it.
func FileAt(path string, info fs.FileInfo) File {
	f := File{Name: path, Size: info.Size()}
	if info.Mode().IsRegular() {
		f.modified = info.ModTime()
	}
	return f
}

// IsRegular reports whether the file can be read more than once.
func (f File) IsRegular() bool { return !f.modified.IsZero() }

// HasChanged reports whether a regular file is no longer as FileAt was told.
func (f File) HasChanged() bool {
	info, err := os.Stat(f.Name)
	return err != nil || info.Size() != f.Size || !info.ModTime().Equal(f.modified)
}

// Open opens the file. charset is "" to go by the content. In a folder or archive,
// whose files may differ, it is only for the files that are not UTF-8.
func (f File) Open(charset string) (*Source, error) {
	s := &Source{Name: f.Name, ID: f.ID, buffer: headBytes}
	in, err := f.stream()
	if err != nil {
		return nil, err
	}
	s.OnClose(func() { _ = in.Close() }) // It was only read.
	switch file := in.(type) {
	case *os.File:
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			s.file, s.Size = file, info.Size()
		}
	case section:
		s.file, s.Size = file, file.Size()
	}
	if known := cmp.Or(s.Size, f.Size); known > 0 && (s.file != nil || f.open != nil) {
		s.buffer = int(min(known+4096, headBytes))
	}
	if f.Name == "-" {
		s.Name = "standard input"
	}
	s.end = s.Size
	s.stream = countingReader{Reader: in, size: s.Size}
	if err := s.unwrap(&s.stream, charset, f.ID != ""); err != nil {
		s.Close()
		return nil, s.Wrap(err)
	}
	return s, nil
}

func (f File) stream() (io.ReadCloser, error) {
	switch {
	case f.open != nil:
		in, err := f.open()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		return in, nil
	case f.Name == "-":
		return io.NopCloser(os.Stdin), nil
	}
	return os.Open(f.Name)
}

// Of returns a source of text that is in memory, and decoded already.
func Of(text []byte) *Source {
	return &Source{Reader: bufio.NewReader(bytes.NewReader(text)), buffer: 4096}
}

// countingReader knows how much of a file has been read.
type countingReader struct {
	io.Reader
	read atomic.Int64 // A decompressor may read on a goroutine of its own.
	size int64        // 0 if it is not known
}

func (c *countingReader) Read(room []byte) (int, error) {
	n, err := c.Reader.Read(room)
	c.read.Add(int64(n))
	return n, err
}

// Done is the fraction of the file that has been read. It is 0 if that is not known.
func (s *Source) Done() float64 {
	switch {
	case s.Size > 0 && s.used > 0:
		return float64(s.used) / float64(s.Size)
	case s.stream.size == 0:
		return 0
	}
	return float64(s.stream.read.Load()) / float64(s.stream.size)
}

// OnClose adds to what Close does.
func (s *Source) OnClose(release func()) { s.closers = append(s.closers, release) }

// Close releases the input.
func (s *Source) Close() {
	for _, release := range slices.Backward(s.closers) {
		release()
	}
}

// Head returns the start of what is left to read.
func (s *Source) Head() []byte {
	head, err := s.Peek(s.Reader.Size())
	if err != nil && !errors.Is(err, io.EOF) { // Peek forgets an error once it has reported it.
		head = bytes.Clone(head)
		s.Reader = bufio.NewReaderSize(io.MultiReader(bytes.NewReader(head), failing{err}), s.Reader.Size())
	}
	return head
}

// HeadBytes is Head, made n bytes long if the input has so many.
func (s *Source) HeadBytes(n int) []byte {
	if len(s.Head()) == s.Reader.Size() {
		s.Reader = bufio.NewReaderSize(s.Reader, n)
	}
	return s.Head()
}

// HeadLines is Head cut to whole lines. It looks further if that takes it to get three.
func (s *Source) HeadLines() []byte {
	head := s.Head()
	for len(head) == s.Reader.Size() && bytes.Count(head, []byte{'\n'}) < 3 && len(head) < longestHead {
		head = s.HeadBytes(4 * len(head))
	}
	if end := bytes.LastIndexByte(head, '\n'); len(head) == s.Reader.Size() && end >= 0 {
		return head[:end+1]
	}
	return head
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

// Replace has an unread source give other text, which has been decoded.
func (s *Source) Replace(text []byte) { s.through(bytes.NewReader(text)) }

func (s *Source) through(filter io.Reader) {
	s.buffer = headBytes
	s.Reader, s.Size = bufio.NewReaderSize(filter, s.buffer), 0
}

func (s *Source) unwrap(in io.Reader, charset string, utf8First bool) (err error) {
	s.Reader = bufio.NewReaderSize(in, s.buffer)
	if binaryKind(s.Head()) == NotBinary {
		if err := s.decompress(); err != nil {
			return err
		}
	}
	s.Binary = binaryKind(s.Head())
	if s.Binary != NotBinary {
		s.cellEncoding, err = chooseEncoding(nil, charset)
		return err
	}
	return s.decode(charset, utf8First)
}
