package walk

import (
	"bytes"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// inTurn is a splitter whose blocks need no guesses.
type inTurn struct{}

func (inTurn) Split(int, *source.Block)        {}
func (inTurn) Confirm(int, *source.Block) bool { return true }
func (inTurn) Rewind() bool                    { return false }

// valueCutter cuts a JSON array, whose records can only be found one after the other.
type valueCutter struct {
	inTurn
	source *source.Source
	next   func() (source.Record, error)
	ending error
}

func (c *valueCutter) Take(_ int, b *source.Block) bool {
	if c.ending != nil {
		return false
	}
	c.ending = b.Fill(c.next)
	b.Done = c.source.Done()
	return b.End(c.ending)
}

// lineCutter cuts text, JSON Lines and svmlight.
type lineCutter struct {
	inTurn
	input  *detect.Input
	blocks []splitLines // of each worker
	last   int64        // the number of the last line that was a record
	end    int64        // the number of the last line
}

// splitLines is what a worker has found in a block, beside its records.
type splitLines struct {
	count   int64
	failure error // in reading the line after the counted lines
}

func (c *lineCutter) Take(_ int, b *source.Block) bool {
	if c.input.CanClaim() {
		return c.input.ClaimLines(b, source.BlockRecords)
	}
	return c.input.TakeLines(b, source.BlockRecords)
}

func (c *lineCutter) Split(worker int, b *source.Block) {
	failure, last := c.input.Fetch(b), b.LinesBefore
	for number, line := range b.Lines {
		last = number
		if c.isRecord(line) {
			b.Records = append(b.Records, source.Record{Text: line, Line: number})
		}
	}
	c.blocks[worker] = splitLines{last - b.LinesBefore, failure}
}

func (c *lineCutter) isRecord(line []byte) bool {
	switch c.input.Format {
	case detect.JSONLines:
		return len(bytes.TrimSpace(line)) > 0
	case detect.SVMLight:
		return c.input.Preamble.IsRow(line)
	}
	return true
}

func (c *lineCutter) Confirm(worker int, b *source.Block) bool {
	for at := range b.Records {
		record := &b.Records[at]
		record.Line += c.end - b.LinesBefore
		record.Skipped = record.Line - c.last - 1
		c.last = record.Line
	}
	c.end += c.blocks[worker].count
	if failure := c.blocks[worker].failure; failure != nil {
		b.Fault = c.input.At(c.end+1, failure)
	}
	return true
}
