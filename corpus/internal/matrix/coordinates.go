package matrix

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
)

// coordinates describes the body of a Matrix Market or UCI file.
type coordinates struct {
	rows, cols, count uint64
	pattern           bool
	mirror            float32
}

// read takes one-based "row column value" lines. The header has just been read.
func (c coordinates) read(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	entries, err := NewEntries(c.rows, c.cols, o)
	if err != nil {
		return Shape{}, s.At(s.Line, err)
	}
	entries.mirror = c.mirror
	parsers, header := slices.Repeat([]coordinateParser{{coordinates: c}}, o.Threads), s.Line
	err = machine.InOrder(ctx, o.Threads, machine.Stages{
		Take: func(w int) (bool, error) {
			parsers[w].block.Reset()
			return s.TakeLines(&parsers[w].block, source.BlockBytes), nil
		},
		Work: func(w int) error {
			p := &parsers[w]
			p.places, p.values = p.places[:0], p.values[:0]
			for number, line := range p.block.Lines {
				if err := p.parse(line); err != nil {
					return s.At(number, err)
				}
			}
			return p.block.Fault
		},
		Commit: func(w int) error {
			for h, place := range parsers[w].places {
				entries.Add(place[0], place[1], parsers[w].values[h])
			}
			return nil
		},
	})
	if err != nil {
		return Shape{}, err
	}
	if entries.seen != c.count && !o.IgnoreCount {
		return Shape{}, s.At(header, countError(c.count, entries.seen))
	}
	shape, err := entries.Emit(sink)
	return shape, s.Wrap(err)
}

type coordinateParser struct {
	coordinates
	block  source.Block
	places [][2]uint64
	values []float32
	_      machine.Padding
}

func (p *coordinateParser) parse(line []byte) (err error) {
	if isComment(line) {
		return nil
	}
	var place [2]uint64
	var token []byte
	for axis, size := range [2]uint64{p.rows, p.cols} {
		token, line = field(line)
		place[axis], err = oneBased(token, [2]string{"row", "column"}[axis], size)
		if err != nil {
			return err
		}
	}
	v := float32(1)
	if !p.pattern {
		token, line = field(line)
		v, _, err = value(token)
		if err != nil {
			return err
		}
	}
	if !isComment(line) {
		return errors.New("the entry has more fields than the header allows")
	}
	p.places, p.values = append(p.places, place), append(p.values, v)
	return nil
}

// oneBased reads an index from 1 to size and returns it zero-based.
func oneBased(token []byte, axis string, size uint64) (uint64, error) {
	index, ok := whole(token)
	if !ok {
		return 0, fmt.Errorf("the %s index %s is not a whole number", axis, quote(token))
	}
	if index == 0 || index > size {
		return 0, fmt.Errorf("the %s index %d is outside 1 to %d, the declared size", axis, index, size)
	}
	return index - 1, nil
}

// isComment is true for a blank line too.
func isComment(line []byte) bool {
	token, _ := field(line)
	return len(token) == 0 || token[0] == '%'
}
