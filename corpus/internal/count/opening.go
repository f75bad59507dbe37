package count

import (
	"context"
	"errors"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
)

// This file finds the opening of an input, which settles --language auto.
//
// A pipe cannot be read twice, and a workbook is slow to open. So a reader holds its first blocks back until
// it has seen enough documents, and counts them then. Only a reader that begins elsewhere must look ahead.

// waiting is what a reader holds back.
type waiting struct {
	opening language.Opening
	steps   []func(*counter) error // what the collector has not been told yet
}

// inTurn tells the collector something, after all that is held back.
func (r *Reader) inTurn(tell func()) {
	w := r.waiting.Load()
	if w == nil {
		tell()
		return
	}
	w.steps = append(w.steps, func(*counter) error {
		tell()
		return nil
	})
}

// catchUp commits a block that came too early to be counted. c is the counter of its worker.
func (r *Reader) catchUp(c *counter, b *walk.Block) error {
	w := r.waiting.Load()
	if w == nil {
		return r.countNow(c, b)
	}
	documents := make([]walk.Document, b.Hi-b.Lo)
	for at := range documents {
		d, err := b.Document(b.Lo+at, r.Words)
		if err != nil {
			return err
		}
		documents[at] = d
		w.opening.Add(d.Text)
	}
	kept := b.Keep(documents)
	w.steps = append(w.steps, func(c *counter) error { return r.countNow(c, &kept) })
	if !w.opening.IsFull() {
		return nil
	}
	return r.resume(c)
}

func (r *Reader) countNow(c *counter, b *walk.Block) error {
	c.rows.reset(nil)
	if err := r.countBlock(c, b); err != nil {
		return err
	}
	c.rows.findEnd()
	c.rows.belongTo(b)
	return r.addDocuments(&c.rows)
}

// stopWaiting settles the rules by the documents so far, unless that has been done. No worker may be busy.
func (r *Reader) stopWaiting() error {
	if r.waiting.Load() == nil {
		return nil
	}
	if r.counters == nil { // This rank has met no file.
		r.counters = make([]counter, r.Threads)
	}
	return r.resume(&r.counters[0])
}

// resume settles the rules, and does with an idle counter what has been held back.
func (r *Reader) resume(idle *counter) error {
	w := r.waiting.Load()
	if r.Opening == nil {
		r.Opening = &w.opening
	}
	if err := r.settleRules(); err != nil {
		return err
	}
	r.waiting.Store(nil)
	for _, step := range w.steps {
		if err := step(idle); err != nil {
			return err
		}
	}
	return nil
}

var errSeenEnough = errors.New("the opening is complete")

// LookAhead returns the opening of an input that can be read again. It is empty for a pipe.
func (r Rules) LookAhead(ctx context.Context, input *walk.Input) *language.Opening {
	opening, rules := new(language.Opening), r.ForText()
	if input.Pipe() != "" {
		return opening
	}
	look := func(_ int, b *walk.Block) error {
		for at := range b.Records {
			d, err := b.Document(at, rules)
			if err != nil || opening.IsFull() {
				return errSeenEnough
			}
			opening.Add(d.Text)
		}
		return nil
	}
	// The reading that follows meets any fault again.
	_ = input.Walk(ctx, walk.All, walk.Quiet, func(p *walk.Piece) error {
		if p.Open != nil && p.Open.Content != detect.Documents {
			return errSeenEnough
		}
		return p.Each(ctx, walk.Steps{Commit: look})
	})
	return opening
}
