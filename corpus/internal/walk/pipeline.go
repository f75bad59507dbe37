package walk

import (
	"context"
	"errors"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Block is some records that follow each other. It is valid until it has been committed, unless it is held.
type Block struct {
	source.Block
	source.Decoder               // the worker's own
	Input          *detect.Input // nil unless the records are parts of one file
	files          []wholeFile   // one for each record, if the records are whole files
	columns        [][]string    // to break strings down by; a column that is nil is empty
	documents      []Document    // one for each record, if the documents have been read before

	// These are known when the block is committed.
	Lo, Hi int   // the records that are this rank's
	First  int64 // the row of the record at Lo, in a later pass
}

// Steps is what a pass does with each block. Work and Pause may be nil.
type Steps struct {
	// Work is called by several workers at once. It may be given a block that turns out to be cut wrongly, and is never committed.
	Work func(worker int, b *Block) error
	// Commit is called by the same worker, one block at a time and in order.
	Commit func(worker int, b *Block) error
	// Pause is called after every few blocks and after the last, on the goroutine that began the pass, while no worker is busy.
	Pause func() error
}

// Pass goes through records with as many workers as its input has threads. It is the one way to read them, the first time or again.
type Pass func(ctx context.Context, steps Steps) error

// counted returns steps whose blocks know their first row.
func (s Steps) counted() Steps {
	commit, rows := s.Commit, int64(0)
	s.Commit = func(worker int, b *Block) error {
		b.First = rows
		rows += int64(b.Hi - b.Lo)
		return commit(worker, b)
	}
	return s
}

// cutter cuts one format into blocks. table.Cutter explains the methods.
type cutter interface {
	Take(worker int, b *source.Block) (more bool)
	splitter
}

type splitter interface {
	Split(worker int, b *source.Block)
	Confirm(worker int, b *source.Block) bool
	Rewind() bool
}

// pipeline takes the blocks of one piece through the steps.
type pipeline struct {
	threads int
	input   *detect.Input // or nil
	window  window
	steps   Steps
	take    func(worker int, b *Block) (more bool)

	blocks  []pendingBlock
	records int64 // that have been committed
}

type pendingBlock struct {
	Block
	failure error // of Work
	_       machine.Padding
}

// blocksBetweenPauses is for each worker. More would hold more memory, and fewer would keep workers waiting.
const blocksBetweenPauses = 2

var errWrongGuess = errors.New("a block was cut wrongly")

// cut is run for the blocks of a file.
func (p *pipeline) cut(ctx context.Context, c cutter) error {
	p.take = func(worker int, b *Block) bool { return c.Take(worker, &b.Block) }
	return p.run(ctx, c)
}

func (p *pipeline) run(ctx context.Context, c splitter) error {
	p.blocks = make([]pendingBlock, p.threads)
	for {
		paused, err := p.runSome(ctx, c)
		if errors.Is(err, errWrongGuess) {
			err = nil
		}
		if err == nil && p.steps.Pause != nil {
			err = p.steps.Pause()
		}
		if err != nil {
			return err
		}
		if !c.Rewind() && !paused {
			return nil
		}
	}
}

// runSome goes on until the blocks end, a guess is wrong or a pause is due.
func (p *pipeline) runSome(ctx context.Context, c splitter) (paused bool, err error) {
	var decoder source.Decoder
	if p.input != nil {
		decoder = p.input.Decoder
	}
	taken := 0
	err = machine.InOrder(ctx, p.threads, machine.Stages{
		Take: func(w int) (bool, error) {
			taken++
			if p.steps.Pause != nil && taken > blocksBetweenPauses*p.threads {
				paused = true
				return false, nil
			}
			b := &p.blocks[w].Block
			b.Reset()
			b.Input, b.Decoder = p.input, decoder
			return p.take(w, b), nil
		},
		Work: func(w int) error {
			b := &p.blocks[w]
			b.Provide()
			c.Split(w, &b.Block.Block)
			if p.steps.Work != nil {
				b.failure = p.steps.Work(w, &b.Block)
			}
			return nil
		},
		Commit: func(w int) error {
			if !c.Confirm(w, &p.blocks[w].Block.Block) {
				return errWrongGuess
			}
			return p.commit(w)
		},
	})
	return paused, err
}

func (p *pipeline) commit(worker int) error {
	b := &p.blocks[worker]
	if b.failure != nil {
		return b.placed(b.failure)
	}
	within := func(record int64) int { return int(min(max(record-p.records, 0), int64(len(b.Records)))) }
	b.Lo, b.Hi = within(p.window.lo), within(p.window.hi)
	p.records += int64(len(b.Records))
	if p.window != everyRecord {
		b.Done = 0 // It would not tell how many of this rank's rows are still to come.
	}
	if err := p.steps.Commit(worker, &b.Block); err != nil {
		return b.placed(err)
	}
	if p.input != nil {
		p.input.Join(b.Decoder)
	}
	return b.Fault
}

// Blame has an error name the place of one of the block's records, unless it is nil. A step must return the result as it is.
func (b *Block) Blame(at int, err error) error {
	if err == nil || b.Input == nil {
		return err
	}
	return blame{err, at}
}

// blame is a fault in a record, whose line is known only when its block is committed.
type blame struct {
	error
	at int
}

// placed returns an error of a step, with the place of any record that it blames.
func (b *Block) placed(err error) error {
	var fault blame
	if !errors.As(err, &fault) {
		return err
	}
	record, err := &b.Records[fault.at], fault.error
	if b.Input.Format == detect.JSON {
		err = object.Fault(record.Number, err)
	}
	return b.Input.At(record.Line, err)
}
