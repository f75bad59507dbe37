package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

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

// finishLine appends up to and including the next newline. The text may end with the start of the line.
func (s *Source) finishLine(text []byte) ([]byte, error) {
	start := bytes.LastIndexByte(text, '\n') + 1
	for {
		part, err := s.ReadSlice('\n')
		text = append(text, part...)
		if isTooLong(text[start:]) {
			return bytes.TrimSuffix(text, []byte{'\n'}), errLongLine
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return text, err
		}
	}
}

func isTooLong(line []byte) bool {
	return len(bytes.TrimSuffix(bytes.TrimSuffix(line, []byte{'\n'}), []byte{'\r'})) > MaxLine
}

// Next returns the next line without its end, or io.EOF.
func (s *Source) Next() ([]byte, error) {
	line, err := s.finishLine(nil)
	s.used += int64(len(line))
	if errors.Is(err, io.EOF) && len(line) == 0 {
		return nil, io.EOF
	}
	s.Line++
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, s.At(s.Line, err)
	}
	return bytes.TrimRight(line, "\r\n"), nil
}

// ReadLines returns the lines of a small file, trimmed, without any blank lines at its end.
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
		}
		line, err = s.Text(line)
		if err != nil {
			return nil, s.At(s.Line, err)
		}
		lines = append(lines, string(bytes.TrimSpace(line)))
		if lines[len(lines)-1] != "" {
			used = len(lines)
		}
	}
}
