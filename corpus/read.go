package corpus

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"

	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Read returns the rows of an input. A path is a file, a folder, an archive, or "-" for
// standard input; several are shards of one input. Collective.
func Read(ctx context.Context, o Options, paths ...string) (*Corpus, error) {
	c, err := readPaths(ctx, o, o.spelling(), paths)
	if err != nil || o.Model != nil || !c.info.Text || !c.input.repeatable {
		return c, err
	}
	o.Warn, o.Progress = nil, nil
	c.dataset().ReadAsBefore = func(ctx context.Context) (*store.Dataset, error) {
		earlier, err := readPaths(ctx, o, words.Earlier, paths)
		if err != nil {
			return nil, err
		}
		earlier.dataset().Documents = c.dataset().Documents
		return earlier.dataset(), nil
	}
	return c, nil
}

// readPaths is Read with a spelling. Collective.
func readPaths(ctx context.Context, o Options, spelling words.Spelling, paths []string) (*Corpus, error) {
	b, err := newBuilder(o)
	if err == nil {
		b.spelling = spelling
		err = b.readAll(ctx, paths)
	}
	err = ranks.Agree(ranks.New(o.Ranks), err)
	if err != nil {
		return nil, err
	}
	return b.finish(paths[0])
}

// FromStrings returns a row for each document, which must be UTF-8. Collective.
func FromStrings(ctx context.Context, o Options, documents ...string) (*Corpus, error) {
	b, err := newBuilder(o)
	if err == nil {
		err = b.readStrings(ctx, documents)
	}
	err = ranks.Agree(ranks.New(o.Ranks), err)
	if err != nil {
		return nil, err
	}
	return b.finish("")
}

// Stream is [Read] in batches, for an input too large to hold. It needs
// [Options.Model]. A batch is valid until the function that is given it returns. Not collective.
func Stream(ctx context.Context, o Options, batch func(*Corpus) error, paths ...string) error {
	if o.Model == nil || o.Ranks != nil || o.NewTerms {
		return errors.New("streaming needs a model, keeps no new terms, and is for one process")
	}
	b, err := newBuilder(o)
	if err != nil {
		return err
	}
	var first int64
	var failure error // of batch, which must not be taken for a fault in the input
	pass := func(last bool) error {
		d := b.takeForModel()
		b.forgetKeys()
		d.Facets, failure = b.takeFacets(d.Matrix.Rows())
		if failure != nil {
			return failure
		}
		d.First, d.Rows, d.Numbers = first, b.rows, b.numbers
		first += int64(d.Matrix.Rows())
		c := b.corpusOf(d)
		if last {
			b.conclude(&c.info)
		}
		failure = batch(c)
		return failure
	}
	b.full = func() error { return pass(false) }
	if err := b.readAll(ctx, paths); err != nil {
		return cmp.Or(failure, err)
	}
	return pass(true)
}

func newBuilder(o Options) (*builder, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	b := &builder{reader: &reader{Options: o, spelling: o.spelling(), facets: facetsOf(o.By)}, group: ranks.New(o.Ranks)}
	b.Threads, _ = machine.Threads(o.Threads) // Check has passed them.
	if o.Model != nil {
		if err := b.follow(store.Open(o.Model)); err != nil {
			return nil, err
		}
	}
	b.sampler.keepsAll = b.CharNgrams > 0
	return b, nil
}

// finish turns all that was read into this rank's corpus. path is the first input. Collective.
func (b *builder) finish(path string) (*Corpus, error) {
	var d *store.Dataset
	switch {
	case b.NewTerms:
		d = b.takeForUpdate()
	case b.model != nil:
		d = b.takeForModel()
	default:
		space, columns, err := b.makeSpace(path)
		err = ranks.Agree(b.group, err)
		if err != nil {
			return nil, err
		}
		d = b.take(space, columns)
		b.adviseOnEmptyRows(d)
	}
	if path != "" {
		d.Input = filepath.Base(path)
	}
	rowsBefore, rows := ranks.Place(b.group, int(b.rows))
	d.First, _ = ranks.Place(b.group, d.Matrix.Rows())
	d.Rows = rows
	anyLeftOut := ranks.Any(b.group, b.numbers != nil)
	if anyLeftOut {
		b.number(d.Matrix.Rows())
		for i := range b.numbers {
			b.numbers[i] += rowsBefore
		}
		d.Numbers = append([]int64{}, ranks.All(b.group, b.numbers)...)
	}
	err := b.addOrigins(d, rowsBefore)
	if err != nil {
		return nil, err
	}
	c := b.corpusOf(d)
	if b.Excerpts && b.byWord() && b.hasRecords() {
		d.Documents = &excerpter{reader: b.reader, group: b.group, texts: b.texts, ids: b.evidentIDs}
	}
	b.conclude(&c.info)
	return c, nil
}

// addOrigins gives a dataset what a model will show of its input. Collective.
func (b *builder) addOrigins(d *store.Dataset, rowsBefore int64) (err error) {
	d.Places = b.takePlaces(rowsBefore)
	if d.Space.Text {
		d.Sample = b.takeSample()
	}
	d.Facets, err = b.takeFacets(d.Matrix.Rows())
	return err
}

// corpusOf gives a dataset the records that were held for it, or the means to read them again. Collective.
func (b *builder) corpusOf(d *store.Dataset) *Corpus {
	c := corpusOf(d, b.group)
	c.knownShares, c.unknownTerms = b.shares, b.unknownTerms
	c.info.HasRecords = ranks.Any(b.group, b.Records && b.hasRecords())
	c.input, c.format, c.fixedColumns = b.reader, b.format, b.fixedColumns
	c.origins, b.origins, b.heldBytes = b.origins, nil, 0
	return c
}
