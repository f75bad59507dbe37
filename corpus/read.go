package corpus

import (
	"context"
	"errors"
	"fmt"

	"github.com/sivf-go/kmeans/corpus/internal/collect"
	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/finish"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Read returns the rows of an input. A path is a file, a folder, an archive, or "-" for
// standard input; several are shards of one input. With [Options.Ranks], every process must call it.
func Read(ctx context.Context, o Options, paths ...string) (*Corpus, error) {
	var input *walk.Input
	p, err := newPlan(o)
	if err == nil {
		input, err = p.find(paths)
	}
	err = ranks.Agree(ranks.New(o.Ranks), err)
	if err != nil {
		return nil, err
	}
	if p.group.Size() > 1 {
		p.lookAhead(ctx, input)
	}
	return p.read(ctx, input, paths[0])
}

// read is Read for an input that has been found. path is its first. Collective.
func (p *plan) read(ctx context.Context, input *walk.Input, path string) (*Corpus, error) {
	r := reading{plan: p, rows: p.newWhole(input.Pipe() == "")}
	if input.Pipe() == "" {
		r.input = input
	}
	job := p.job(count.NewReader(p.rules, r.rows), path)
	err := ranks.Agree(p.group, job.Reader.Read(ctx, input, walk.ShareOf(p.group)))
	if err != nil {
		return nil, err
	}
	return r.finish(job, p.purpose(job, &r.novelty))
}

// ReadSample is [Read] for n random rows of an input, which the seed picks. They keep their order, and [Corpus.Number] gives their places
// among the [Info.Rows] of the input. Memory follows the sample, where the format can be streamed. The input must be
// files that can be read again, so that [Stream] can then label all rows. It is for one process.
func ReadSample(ctx context.Context, o Options, n int, seed uint64, paths ...string) (*Corpus, error) {
	if n < 1 || o.Model != nil || o.Ranks != nil || o.Records {
		return nil, errors.New("a sample needs at least one row, and is for one process, without a model or records")
	}
	p, err := newPlan(o)
	if err != nil {
		return nil, err
	}
	input, err := p.find(paths)
	if err != nil {
		return nil, err
	}
	if pipe := input.Pipe(); pipe != "" {
		return nil, fmt.Errorf("%s: --sample reads its input twice, and a pipe can be read only once; save it to a file", pipe)
	}
	p.lookAhead(ctx, input)
	sample := collect.NewSample(p.collecting(true), n, seed, p.rules.ForText())
	job := p.job(count.NewReader(p.rules, sample), paths[0])
	if len(job.Facets) > 0 { // A column's kind goes by all its cells.
		sample.Survey = func(cells []string) {
			for at, cell := range cells {
				job.Facets[at].Survey(cell)
			}
		}
	}
	if err := job.Reader.Skim(ctx, input, sample.Draw); err != nil {
		return nil, err
	}
	r := reading{plan: p, rows: p.newWhole(false)}
	numbers, err := sample.Pour(ctx, job.Reader, r.rows)
	if err != nil {
		return nil, err
	}
	c, err := r.finish(job, finish.Sample{Fit: p.forFit(job), Numbers: numbers})
	if err != nil {
		return nil, err
	}
	c.info.Rows = sample.Total()
	return c, nil
}

// reading is an input that has been collected whole.
type reading struct {
	plan    *plan
	input   *walk.Input // nil unless it can be read again
	rows    *collect.Whole
	novelty finish.Novelty

	documentOf func(row int) walk.Document // nil unless the documents are in memory
}

// finish returns this rank's corpus. Collective.
func (r *reading) finish(job finish.Job, purpose finish.Purpose) (*Corpus, error) {
	p := r.plan
	d, err := purpose.Dataset(r.rows)
	if err != nil {
		return nil, err
	}
	c := p.corpusOf(d, job.Reader, r.input)
	c.novelty = r.novelty
	if r.input != nil {
		c.records.pass = r.input.Again(walk.All)
	} else {
		c.records.pass, c.records.first = r.rows.Held.Again(p.Threads), d.First
	}
	if r.rows.Texts != nil {
		r.documentOf = r.rows.Texts.At
	}
	if job.Reader.ByWord() && job.Reader.HasRecords() {
		d.Input = &rereader{plan: p, input: r.input, path: job.Path, documentOf: r.documentOf}
	}
	p.tell(purpose.Conclude(), &c.info)
	return c, nil
}

// corpusOf wraps the dataset that a reader has given. input is nil unless it can be read again. Collective.
func (p *plan) corpusOf(d *store.Dataset, reader *count.Reader, input *walk.Input) *Corpus {
	c := corpusOf(d, p.group)
	c.info.HasRecords = ranks.Any(p.group, p.Records && reader.HasRecords())
	c.records = records{input: input, threads: p.Threads, firstFormat: reader.Format, fixedColumns: reader.FixedColumns}
	return c
}

// tell puts a conclusion in info, and has rank 0 give its warnings.
func (p *plan) tell(conclusion finish.Conclusion, info *Info) {
	info.Reading, info.Guessed = conclusion.Reading, conclusion.Guessed
	if p.Warn == nil || p.group.Rank() > 0 {
		return
	}
	for _, warning := range conclusion.Warnings {
		p.Warn(warning)
	}
}
