// Package source turns a file or standard input into UTF-8 lines: it
// decompresses, decodes, enforces limits, and parses blocks of lines in parallel.
package source

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const (
	// MaxLine is the longest line, record or file of a folder, in bytes.
	MaxLine = 256 << 20
	// Beyond freeBytes, compressed input may expand maxRatio times. Text does about 5.
	freeBytes = 64 << 20
	maxRatio  = 500
	maxWindow = 256 << 20
	// headBytes are looked at to tell the encoding and format.
	headBytes = 1 << 18
)

// Source is an open input.
type Source struct {
	*bufio.Reader
	Name string
	Line int64 // lines consumed so far
	// Size is the number of bytes to read if they come straight from a regular
	// file, or else 0.
	Size int64
	File *os.File

	start   int64 // of the part that is read, in the file
	buffer  int
	release func()
}

// Open opens a path, or standard input for "-". charset is "" to go by the content.
func Open(path, charset string) (*Source, error) {
	s := &Source{Name: "standard input", File: os.Stdin, buffer: headBytes}
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		s.Name, s.File = path, file
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			s.Size, s.buffer = info.Size(), int(min(info.Size()+4096, headBytes))
		}
	}
	if err := s.unwrap(s.File, charset); err != nil {
		s.Close()
		return nil, s.Wrap(err)
	}
	return s, nil
}

// New reads from a stream.
func New(name string, in io.Reader, charset string) (*Source, error) {
	s := &Source{Name: name, buffer: headBytes}
	return s, s.Wrap(s.unwrap(in, charset))
}

// Close releases the input.
func (s *Source) Close() {
	if s.release != nil {
		s.release()
	}
	if s.File != nil && s.File != os.Stdin {
		_ = s.File.Close() // It was only read.
	}
}

// Head returns the start of what is left to read.
func (s *Source) Head() []byte {
	head, err := s.Peek(s.Reader.Size())
	if err != nil && !errors.Is(err, io.EOF) { // Peek forgets an error once it has reported it.
		head = bytes.Clone(head)
		s.Reader = bufio.NewReaderSize(io.MultiReader(bytes.NewReader(head), failing{err}), s.buffer)
	}
	return head
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

func (s *Source) through(filter io.Reader) {
	s.buffer = headBytes
	s.Reader, s.Size = bufio.NewReaderSize(filter, s.buffer), 0
}

func (s *Source) unwrap(in io.Reader, charset string) error {
	s.Reader = bufio.NewReaderSize(in, s.buffer)
	if err := s.decompress(); err != nil {
		return err
	}
	head := s.Head()
	if IsZip(head) {
		return nil
	}
	if bytes.HasPrefix(head, []byte("\ufeff")) {
		s.start = 3
		_, _ = s.Discard(3) // They are in the buffer.
	} else if code, err := chooseEncoding(head, charset); err != nil {
		return err
	} else if code != nil {
		s.through(transform.NewReader(s.Reader, code.NewDecoder()))
	}
	if head = s.Head(); bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head[:max(len(head)-1, 0)], '\r') >= 0 {
		s.through(returnsAsNewlines{s.Reader})
	}
	return nil
}

// IsZip reports whether a file that starts with head is a zip archive.
func IsZip(head []byte) bool { return bytes.HasPrefix(head, []byte("PK\x03\x04")) }

func (s *Source) decompress() (err error) {
	head, packed := s.Head(), &counter{Reader: s.Reader}
	var plain io.Reader
	switch has := func(at int, magic string) bool { return len(head) > at && bytes.HasPrefix(head[at:], []byte(magic)) }; {
	case has(0, "\x1f\x8b"):
		plain, err = gzip.NewReader(packed)
	case has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17rE8P\x90")):
		plain = bzip2.NewReader(packed)
	case has(0, "\x28\xb5\x2f\xfd") || has(1, "\x2a\x4d\x18") && head[0]>>4 == 5:
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(packed, zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderConcurrency(1)); err == nil {
			plain, s.release = decoder, decoder.Close
		}
	case has(0, "\xfd7zXZ\x00"):
		return errors.New("xz compression is not read; pipe it through xz -dc, or use gzip, bzip2 or zstd")
	default:
		return nil
	}
	if err != nil {
		return fmt.Errorf("cannot decompress: %w", err)
	}
	s.through(LimitExpansion(plain, func() int64 { return packed.n }))
	return nil
}

type counter struct {
	io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n += int64(n)
	return n, err
}

// LimitExpansion fails once plain has given far more than real data could
// from the packed bytes.
func LimitExpansion(plain io.Reader, packed func() int64) io.Reader {
	return &expansion{counter{Reader: plain}, packed}
}

type expansion struct {
	plain  counter
	packed func() int64
}

func (e *expansion) Read(p []byte) (int, error) {
	if e.plain.n > freeBytes+maxRatio*e.packed() {
		return 0, fmt.Errorf("the compressed data expands more than %d times, which is the limit; decompress it first if it is real", maxRatio)
	}
	n, err := e.plain.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("the compressed data is damaged or cut short: %s", err.Error())
	}
	return n, err
}

// CheckEncoding reports whether charset names an encoding.
func CheckEncoding(charset string) error {
	_, err := chooseEncoding(nil, charset)
	return err
}

// chooseEncoding returns nil for UTF-8. A byte-order mark outranks charset.
func chooseEncoding(head []byte, charset string) (encoding.Encoding, error) {
	switch has := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }; {
	case has("\xff\xfe\x00\x00") || has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case has("\xff\xfe") || has("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case charset != "":
		code, err := htmlindex.Get(charset)
		if err != nil {
			return nil, fmt.Errorf("unknown encoding %q: try utf-8, utf-16le, windows-1252, shift_jis or gbk", charset)
		}
		if code == unicode.UTF8 {
			return nil, nil
		}
		return code, nil
	}
	// Unmarked UTF-16 of mostly ASCII has a zero in every other byte.
	var zeros [2]int
	head = head[:min(len(head), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for odd, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if 4*zeros[odd] > len(head) && 20*zeros[1-odd] < zeros[odd] {
			return unicode.UTF16(order, unicode.IgnoreBOM), nil
		}
	}
	return nil, nil
}

// returnsAsNewlines reads the line ends of classic Mac OS.
type returnsAsNewlines struct{ io.Reader }

func (r returnsAsNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		if b == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// CheckUTF8 reports the first byte that is not UTF-8.
func CheckUTF8(text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	for {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			return fmt.Errorf("byte 0x%02X is not UTF-8; name the file's encoding, as in --encoding windows-1252", text[0])
		}
		text = text[size:]
	}
}
