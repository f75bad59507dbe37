package object

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Fault names the record in an error, if its line may not tell it from the others.
func Fault(number int64, err error) error {
	if number == 0 {
		return err
	}
	return fmt.Errorf("record %d: %w", number, err)
}

// Records returns a function that gives each record, and then io.EOF. Unless split is set, a record is a line that is not blank.
func Records(s *source.Source, split bool) func() (source.Record, error) {
	if split {
		return (&splitter{source: s, line: 1, expects: "[" + recordStarts}).next
	}
	return func() (source.Record, error) {
		for {
			if line, err := s.Next(); err != nil || len(bytes.TrimSpace(line)) > 0 {
				return source.Record{Text: line, Line: s.Line}, err
			}
		}
	}
}

// splitter cuts a JSON array, or objects that follow each other, into records. It
// only matches quotes and brackets, so that records can be parsed on other goroutines.
type splitter struct {
	source  *source.Source
	line    int64
	count   int64
	inArray bool
	expects string // the characters that may come next
}

const recordStarts = `{"`

func (s *splitter) next() (source.Record, error) {
	for {
		b, err := s.readByte()
		switch {
		case errors.Is(err, io.EOF) && !s.inArray:
			return source.Record{}, io.EOF
		case errors.Is(err, io.EOF):
			return source.Record{}, s.source.At(s.line, errors.New("the file ends before the array does"))
		case err != nil:
			return source.Record{}, s.source.At(s.line, err)
		case b == ' ' || b == '\t' || b == '\r' || b == '\n':
		case strings.IndexByte(s.expects, b) < 0:
			err = fmt.Errorf("found %q where JSON records need one of %s", b, strings.Join(strings.Split(s.expects, ""), " "))
			return source.Record{}, s.source.At(s.line, Fault(s.count+1, err))
		case b == '[' && !s.inArray:
			s.inArray, s.expects = true, "]["+recordStarts
		case b == ']':
			s.inArray, s.expects = false, "["
		case b == ',':
			s.expects = "[" + recordStarts
		default:
			s.expects = recordStarts
			if s.inArray {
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

// finishRecord reads a record whose first byte has been read.
func (s *splitter) finishRecord(first byte) (source.Record, error) {
	s.count++
	r := source.Record{Text: []byte{first}, Line: s.line, Number: s.count}
	var within nesting
	within.follow(r.Text)
	for len(r.Text) < source.MaxLine {
		atHand, err := s.source.Peek(max(s.source.Buffered(), 1))
		if errors.Is(err, io.EOF) {
			err = errors.New("the file ends within this record")
		}
		if err != nil {
			return source.Record{}, s.source.At(r.Line, Fault(r.Number, err))
		}
		length, ends := within.follow(atHand)
		if !ends && len(r.Text)+length > cap(r.Text) {
			r.Text = slices.Grow(r.Text, length+len(r.Text)) // append would grow a long record by too little.
		}
		r.Text = append(r.Text, atHand[:length]...)
		_, _ = s.source.Discard(length) // It is in the buffer.
		if ends && len(r.Text) <= source.MaxLine {
			s.line += int64(bytes.Count(r.Text, []byte{'\n'}))
			return r, nil
		}
	}
	err := fmt.Errorf("the record is longer than the limit of %d MiB; if it holds the records, write them as an array or as JSON Lines", source.MaxLine>>20)
	return source.Record{}, s.source.At(r.Line, Fault(r.Number, err))
}
