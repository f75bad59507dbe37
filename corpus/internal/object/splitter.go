package object

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Records returns a function that gives each record with the line on which it starts,
// and then io.EOF. Unless split is set, a record is a line that is not blank.
func Records(s *source.Source, split bool) func() (record []byte, line int64, err error) {
	if split {
		return (&splitter{source: s, line: 1, expects: "[" + recordStarts}).next
	}
	return func() ([]byte, int64, error) {
		for {
			if line, err := s.Next(); err != nil || len(bytes.TrimSpace(line)) > 0 {
				return line, s.Line, err
			}
		}
	}
}

// splitter cuts a JSON array, or objects that follow each other, into records. It
// only matches quotes and brackets, so that records can be parsed on other goroutines.
type splitter struct {
	source  *source.Source
	line    int64
	inArray bool
	expects string // the characters that may come next
}

const recordStarts = `{"`

func (s *splitter) next() (record []byte, line int64, err error) {
	for {
		b, err := s.readByte()
		switch {
		case errors.Is(err, io.EOF) && !s.inArray:
			return nil, 0, io.EOF
		case errors.Is(err, io.EOF):
			return nil, 0, s.source.At(s.line, errors.New("the file ends before the array does"))
		case err != nil:
			return nil, 0, s.source.At(s.line, err)
		case b == ' ' || b == '\t' || b == '\r' || b == '\n':
		case strings.IndexByte(s.expects, b) < 0:
			return nil, 0, s.source.At(s.line, fmt.Errorf("found %q where JSON records need one of %s", b, strings.Join(strings.Split(s.expects, ""), " ")))
		case b == '[':
			s.inArray, s.expects = true, "]"+recordStarts
		case b == ']':
			s.inArray, s.expects = false, "["
		case b == ',':
			s.expects = recordStarts
		default:
			if s.expects = recordStarts; s.inArray {
				s.expects = ",]"
			}
			return s.finishRecord(b)
		}
	}
}

func (s *splitter) readByte() (byte, error) {
	b, err := s.source.ReadByte()
	if b == '\n' {
		s.line++
	}
	return b, err
}

func (s *splitter) finishRecord(b byte) (record []byte, line int64, err error) {
	line = s.line
	depth, inString, escaped := 0, false, false
	for ; err == nil && len(record) < source.MaxLine; b, err = s.readByte() {
		switch record = append(record, b); {
		case escaped:
			escaped = false
		case inString:
			inString, escaped = b != '"', b == '\\'
		case b == '"':
			inString = true
		case b == '{' || b == '[':
			depth++
		case b == '}' || b == ']':
			depth--
		}
		if depth == 0 && !inString {
			return record, line, nil
		}
	}
	if err == nil {
		err = fmt.Errorf("the record is longer than the limit of %d MiB", source.MaxLine>>20)
	} else if errors.Is(err, io.EOF) {
		err = errors.New("the file ends within this record")
	}
	return nil, 0, s.source.At(line, err)
}
