package corpus

import (
	"cmp"
	"context"
	"errors"

	"github.com/sivf-go/kmeans/corpus/internal/collect"
	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/finish"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/internal/store"
)

// Stream is [Read] in batches, for an input too large to hold. It needs
// [Options.Model]. A batch is valid until the function that is given it returns. It is for one process.
func Stream(ctx context.Context, o Options, batch func(*Corpus) error, paths ...string) error {
	if o.Model == nil || o.Ranks != nil {
		return errors.New("streaming needs a model, and is for one process")
	}
	p, err := newPlan(o)
	if err != nil {
		return err
	}
	input, err := p.find(paths)
	if err != nil {
		return err
	}
	s := &stream{plan: p, visit: batch}
	if input.Pipe() == "" {
		s.input = input
	}
	p.rules.SamplesText = false
	s.rows = collect.NewBatches(p.collecting(false), store.Open(o.Model), s.passOn)
	s.model = p.forModel(p.job(count.NewReader(p.rules, s.rows), paths[0]), &s.novelty)
	if err := s.model.Reader.Read(ctx, input, walk.All); err != nil {
		return cmp.Or(s.failure, err)
	}
	last, err := s.batch()
	if err != nil {
		return err
	}
	p.tell(s.model.Conclude(), &last.info)
	return batch(last)
}

// stream is an input that is read in batches.
type stream struct {
	plan    *plan
	input   *walk.Input // nil unless it can be read again
	rows    *collect.Batches
	model   *finish.Model
	novelty finish.Novelty
	visit   func(*Corpus) error
	failure error // of a batch, which must not be taken for a fault in the input
}

// batch returns the rows that have been collected. Not collective.
func (s *stream) batch() (*Corpus, error) {
	d, err := s.model.Batch(&s.rows.Rows)
	if err != nil {
		return nil, err
	}
	c := s.plan.corpusOf(d, s.model.Reader, s.input)
	c.novelty = s.novelty
	c.records.pass, c.records.first = s.rows.Held.Again(s.plan.Threads), d.First
	return c, nil
}

// passOn visits a batch that is not the last.
func (s *stream) passOn() error {
	c, err := s.batch()
	if err == nil {
		err = s.visit(c)
	}
	s.failure = err
	return err
}
