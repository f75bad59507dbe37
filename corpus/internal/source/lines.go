package source

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/machine"
)

const blockBytes = 1 << 20

var errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB", MaxLine>>20)

// Wrap names the input in an error, unless that is nil.
func (s *Source) Wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", s.Name, err)
}

// At names the input and a line of what was read, counted from 1.
func (s *Source) At(line int64, err error) error {
	// Lines before a part of the file are only counted when that is needed.
	for buffer, at := make([]byte, 1<<16), int64(0); at < s.start && s.Size > 0; at += int64(len(buffer)) {
		n, _ := s.file.ReadAt(buffer[:min(int64(len(buffer)), s.start-at)], at)
		line += int64(bytes.Count(buffer[:n], []byte{'\n'}))
	}
	return fmt.Errorf("%s:%d: %w", s.Name, line, err)
}

// Errorf describes a fault in the line that was read last.
func (s *Source) Errorf(format string, args ...any) error {
	return s.At(max(s.Line, 1), fmt.Errorf(format, args...))
}

// Narrow limits an unread source with a Size to the lines that start in the
// bytes from lo to hi.
func (s *Source) Narrow(lo, hi int64) error {
	ends := [2]int64{lo, hi}
	for i, at := range ends {
		if at <= s.start {
			ends[i] = s.start
			continue
		}
		rest := Source{Reader: bufio.NewReader(io.NewSectionReader(s.file, at-1, s.Size))}
		tail, err := rest.finishLine(nil)
		if err != nil && !errors.Is(err, io.EOF) {
			return s.Wrap(err)
		}
		ends[i] = at - 1 + int64(len(tail))
	}
	s.Reader = bufio.NewReaderSize(io.NewSectionReader(s.file, ends[0], ends[1]-ends[0]), s.buffer)
	s.start, s.Size = ends[0], ends[1]-ends[0]
	return nil
}

// finishLine appends up to and including the next newline.
func (s *Source) finishLine(text []byte) ([]byte, error) {
	for start := len(text); len(text)-start <= MaxLine; {
		part, err := s.ReadSlice('\n')
		if text = append(text, part...); !errors.Is(err, bufio.ErrBufferFull) {
			return text, err
		}
	}
	return text, errLongLine
}

// Next returns the next line without its end, or io.EOF.
func (s *Source) Next() ([]byte, error) { return s.nextInto(nil) }

// AppendLines is Next for one or more lines, as many as are at hand. They share one allocation.
func (s *Source) AppendLines(lines []string) ([]string, error) {
	const most = 1 << 16
	atHand, _ := s.Peek(min(s.Buffered(), most)) // They are in the buffer.
	atHand = atHand[:bytes.LastIndexByte(atHand, '\n')+1]
	if len(atHand) == 0 {
		line, err := s.Next()
		if err != nil {
			return lines, err
		}
		return append(lines, string(line)), nil
	}
	for line := range strings.Lines(string(atHand)) {
		lines = append(lines, strings.TrimRight(line, "\r\n"))
		s.Line++
	}
	_, err := s.Discard(len(atHand))
	return lines, err
}

// NextBorrowed is Next for a line that is valid only until the next call.
func (s *Source) NextBorrowed() (line []byte, err error) {
	s.borrowed, err = s.nextInto(s.borrowed[:0])
	return s.borrowed, err
}

func (s *Source) nextInto(room []byte) ([]byte, error) {
	line, err := s.finishLine(room)
	if errors.Is(err, io.EOF) && len(line) == 0 {
		return nil, io.EOF
	}
	if s.Line++; err != nil && !errors.Is(err, io.EOF) {
		return nil, s.At(s.Line, err)
	}
	return bytes.TrimRight(line, "\r\n"), nil
}

// ReadLines returns the lines of a small file, trimmed, without any blank ones at its end.
func ReadLines(path, charset string) ([]string, error) {
	s, err := File{Name: path}.Open(charset)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return s.Lines()
}

// Lines is ReadLines for an open source.
func (s *Source) Lines() ([]string, error) {
	var lines []string
	for used := 0; ; {
		line, err := s.Next()
		if errors.Is(err, io.EOF) {
			return lines[:used], nil
		} else if err != nil {
			return nil, err
		} else if line, err = s.Text(line); err != nil {
			return nil, s.At(s.Line, err)
		}
		if lines = append(lines, string(bytes.TrimSpace(line))); lines[len(lines)-1] != "" {
			used = len(lines)
		}
	}
}

// Parser handles blocks of input on one goroutine: it takes lines while others
// do too, and then hands over its results when it is that block's turn.
type Parser interface {
	Line(line []byte) error
	// Commit is told the fraction of the input that is done, or 0 if unknown.
	Commit(done float64) error
}

// Parse runs the rest of the lines through the parsers, one goroutine each.
func (s *Source) Parse(ctx context.Context, parsers []Parser) error {
	var read int64
	atEnd := false
	blocks := make([]block, len(parsers))
	return machine.InOrder(ctx, len(parsers), machine.Stages{
		Take: func(w int) (bool, error) {
			if atEnd {
				return false, nil
			}
			b := &blocks[w]
			text := slices.Grow(b.text[:0], min(4*s.buffer, blockBytes))[:min(4*s.buffer, blockBytes)]
			n, err := io.ReadFull(s, text)
			if text = text[:n]; err == nil {
				text, err = s.finishLine(text)
			}
			*b = block{text: text, line: s.Line}
			if read += int64(len(text)); s.Size > 0 {
				b.done = float64(read) / float64(s.Size)
			} else {
				b.done = s.Done()
			}
			s.Line += int64(bytes.Count(text, []byte{'\n'}))
			if atEnd = err != nil; atEnd && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
				return false, s.At(s.Line+1, err)
			}
			if len(text) > 0 && text[len(text)-1] != '\n' {
				s.Line++
			}
			return len(text) > 0, nil
		},
		Work: func(w int) error {
			number := blocks[w].line
			for line := range bytes.Lines(blocks[w].text) {
				number++
				if err := parsers[w].Line(bytes.TrimRight(line, "\r\n")); err != nil {
					return s.At(number, err)
				}
			}
			return nil
		},
		Commit: func(w int) error { return parsers[w].Commit(blocks[w].done) },
	})
}

type block struct {
	text []byte
	line int64 // lines before it
	done float64
}
