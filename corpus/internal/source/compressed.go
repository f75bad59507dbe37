package source

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

const (
	// Beyond freeBytes, compressed input may expand maxRatio times. Text does about 5.
	freeBytes = 64 << 20
	maxRatio  = 500
	maxWindow = 256 << 20
)

var (
	errExpansion = fmt.Errorf("the compressed data expands more than %d times, which is the limit; decompress it first if it is real", maxRatio)
	errWindow    = fmt.Errorf("it was compressed with a window above the limit of %d MiB; decompress it first, or pipe it in", maxWindow>>20)
)

// CheckExpansion reports an archive that declares far more than real data could give.
func CheckExpansion(packed int64, plain uint64) error {
	if plain > uint64(freeBytes+maxRatio*packed) {
		return errExpansion
	}
	return nil
}

// decompress puts a decompressor in front of the input, if it needs one.
func (s *Source) decompress() (err error) {
	head, packed := s.Head(), &counter{Reader: s.Reader}
	var plain io.Reader
	switch {
	case has(head, 0, "\x1f\x8b"):
		s.Compression = "gzip"
		plain, err = newGzipMembers(bufio.NewReader(packed))
	case has(head, 0, "BZh") && (has(head, 4, "1AY&SY") || has(head, 4, "\x17rE8P\x90")):
		s.Compression, plain = "bzip2", bzip2.NewReader(packed)
	case has(head, 0, "\x28\xb5\x2f\xfd") || has(head, 1, "\x2a\x4d\x18") && head[0]>>4 == 5:
		var decoder *zstd.Decoder
		decoder, err = zstd.NewReader(packed, zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderConcurrency(1))
		if err == nil {
			s.Compression, plain = "zstd", decoder
			s.OnClose(decoder.Close)
		}
	case has(head, 0, "\xfd7zXZ\x00"):
		s.Compression = "xz"
		plain, err = xz.ReaderConfig{DictCap: maxWindow}.NewReader(bufio.NewReader(packed))
	default:
		return nil
	}
	if err != nil {
		return fmt.Errorf("cannot decompress: %w", err)
	}
	s.through(LimitExpansion(plain, func() int64 { return packed.n }))
	return nil
}

// gzipMembers reads one member after another, and passes over the zeros with which
// tapes and some writers pad a file.
type gzipMembers struct {
	packed *bufio.Reader
	member *gzip.Reader
	ended  bool
}

func newGzipMembers(packed *bufio.Reader) (io.Reader, error) {
	g := &gzipMembers{packed: packed, member: new(gzip.Reader)}
	return g, g.nextMember()
}

func (g *gzipMembers) nextMember() error {
	for {
		b, err := g.packed.ReadByte()
		g.ended = errors.Is(err, io.EOF)
		if err != nil {
			return err
		}
		if b != 0 {
			break
		}
	}
	err := errors.Join(g.packed.UnreadByte(), g.member.Reset(g.packed))
	g.member.Multistream(false)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for !g.ended {
		n, err := g.member.Read(p)
		if errors.Is(err, io.EOF) {
			err = g.nextMember()
		}
		if n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
	return 0, io.EOF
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
	if err := CheckExpansion(e.packed(), uint64(e.plain.n)); err != nil {
		return 0, err
	}
	n, err := e.plain.Read(p)
	switch {
	case errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) || errors.As(err, new(*lzma.ErrDictSize)):
		err = errWindow
	case err != nil && !errors.Is(err, io.EOF):
		// It is not wrapped, so that no reader takes it for the end of the file.
		err = errors.New("the compressed data is damaged or cut short: " + err.Error())
	}
	return n, err
}
