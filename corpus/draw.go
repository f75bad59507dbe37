package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// ReadSample is [Read] for n random rows of an input, which the seed picks. They keep their order, and [Corpus.Number] gives their places
// among the [Info.Rows] of the input. Memory follows the sample, where the format can be streamed. The input must be
// files that can be read again, so that [Stream] can then label all rows. Not collective.
func ReadSample(ctx context.Context, o Options, n int, seed uint64, paths ...string) (*Corpus, error) {
	if n < 1 || o.Model != nil || o.Ranks != nil || o.Records {
		return nil, errors.New("a sample needs at least one row, and is for one process, without a model or records")
	}
	b, err := newBuilder(o)
	if err == nil {
		err = b.find(paths)
	}
	if err != nil {
		return nil, err
	}
	if at := slices.IndexFunc(b.files, func(file source.File) bool { return !file.IsRegular() && !isFolder(file) }); at >= 0 {
		return nil, fmt.Errorf("%s: --sample reads its input twice, and a pipe can be read only once; save it to a file", b.files[at].Name)
	}
	d := &drawer{builder: b, size: n, seed: machine.Mix(0, seed), bar: math.MaxUint64}
	b.full, b.batchEntries = d.drawFromBatch, leastBatch
	if err := d.readAll(ctx); err != nil {
		return nil, err
	}
	b.full = nil
	if err := d.refill(ctx); err != nil {
		return nil, err
	}
	return d.finish(paths[0])
}

// drawer keeps the rows with the lowest hashes. Documents are kept as text, so that
// the others are never split into words, and no dictionary grows with them.
type drawer struct {
	*builder
	size  int
	seed  uint64
	bar   uint64 // No row with a higher hash can be in the sample.
	drawn []drawnRow
	total int64 // rows of the input so far
}

type drawnRow struct {
	hash     uint64
	number   int64
	document *document // nil for a row of keys
	hasID    bool
	id       string
	facets   []string
	keys     []int32
	values   []float32
}

func (d *drawer) readAll(ctx context.Context) error {
	if err := (walker{reader: d.reader, visitor: d}).walk(ctx, d.files, wholeOf(source.File{})); err != nil {
		return err
	}
	if err := d.emitTriplets(wholeOf(source.File{})); err != nil {
		return err
	}
	return d.drawFromBatch()
}

// wants returns the hash of a row, and whether that may be in the sample.
func (d *drawer) wants(number int64) (hash uint64, wanted bool) {
	hash = machine.Mix(d.seed, uint64(number))
	return hash, hash <= d.bar
}

func (d *drawer) keep(row drawnRow) {
	d.drawn = append(d.drawn, row)
	if len(d.drawn)-d.size > d.size/8+64 {
		d.trim()
	}
}

// trim keeps only as many rows as the sample has.
func (d *drawer) trim() {
	if len(d.drawn) <= d.size {
		return
	}
	hashes := make([]uint64, len(d.drawn))
	for at, row := range d.drawn {
		hashes[at] = row.hash
	}
	new(csr.Sorter).SortKeys(hashes)
	d.bar = hashes[d.size-1]
	d.drawn = slices.DeleteFunc(d.drawn, func(row drawnRow) bool { return row.hash > d.bar })
}

func (d *drawer) visitFile(ctx context.Context, in *detect.Input, p part) error {
	if in.Content == detect.Numbers || in.Format == detect.Triplets {
		return d.builder.visitFile(ctx, in, p)
	}
	if err := d.admitInput(in); err != nil {
		return err
	}
	d.notePart(in, p)
	err := d.rereader(in).visitFile(ctx, in, p)
	d.noteEncoding(in.Source)
	return err
}

func (d *drawer) visitDocuments(ctx context.Context, name string, folder detect.Folder, p part) error {
	if err := d.admitFolder(name, folder); err != nil {
		return err
	}
	return d.rereader(nil).visitDocuments(ctx, name, folder, p)
}

// rereader returns one that draws from the documents of a file, or with nil of a folder.
func (d *drawer) rereader(in *detect.Input) rereader {
	return rereader{d.builder, func(number int64, o origin) error {
		d.skip(number, o.Skipped)
		if number%(1<<12) == 0 && in != nil {
			d.tellProgress(in.Done())
		}
		hash, wanted := d.wants(number)
		if !wanted {
			return nil
		}
		document, err := o.document(d.spelling)
		switch {
		case err != nil && in != nil:
			o.Line = cmp.Or(o.Line, in.Line)
			return o.fault(in, err)
		case err != nil:
			return err
		}
		d.keep(drawnRow{hash: hash, number: number, document: document.clone(), hasID: o.id != nil || d.IDColumn != ""})
		return nil
	}}
}

// clone returns a copy that holds no buffer of the reader.
func (d document) clone() *document {
	d.id = strings.Clone(d.id)
	d.text = strings.Clone(d.text)
	for at, cell := range d.facets {
		d.facets[at] = strings.Clone(cell)
	}
	return &d
}

// drawFromBatch draws from the builder's rows of keys, and empties it.
func (d *drawer) drawFromBatch() error {
	n := d.m.Rows()
	for i := range n {
		number := d.rows - int64(n-i)
		if d.numbers != nil {
			d.number(int(d.stored))
			number = d.numbers[int(d.stored)-n+i]
		}
		hash, wanted := d.wants(number)
		if !wanted {
			continue
		}
		keys, values := d.m.Row(i)
		row := drawnRow{hash: hash, number: number, hasID: d.ids.Len() > 0, id: d.ids.At(i), keys: slices.Clone(keys), values: slices.Clone(values)}
		for _, cells := range d.facetCells {
			row.facets = append(row.facets, cells.At(i))
		}
		d.keep(row)
	}
	d.empty()
	d.facetCells = nil
	return nil
}

// refill makes the sample the builder's rows.
func (d *drawer) refill(ctx context.Context) error {
	d.trim()
	d.total = d.rows
	d.rows, d.stored, d.numbers, d.m = 0, 0, nil, csr.Matrix{}
	if len(d.drawn) > 0 && d.drawn[0].document != nil {
		return d.countEach(ctx, len(d.drawn), func(c *counter, i int) error {
			c.addDocument(*d.drawn[i].document, origin{}, d.drawn[i].hasID)
			d.drawn[i].document = nil
			return nil
		})
	}
	for _, row := range d.drawn {
		d.m.Indices = append(d.m.Indices, row.keys...)
		d.m.Values = append(d.m.Values, row.values...)
		d.endRow()
		d.noteFacets(row.facets)
		if row.hasID {
			d.noteID(&d.ids, []byte(row.id))
		}
	}
	return nil
}

// finish returns the corpus, with its rows' places in the whole input. Not collective.
func (d *drawer) finish(path string) (*Corpus, error) {
	numbers := make([]int64, len(d.drawn))
	for i, row := range d.drawn {
		numbers[i] = row.number
	}
	d.drawn = nil
	c, err := d.builder.finish(path)
	if err != nil {
		return nil, err
	}
	c.dataset().Numbers = numbers
	c.dataset().IsSample = true
	c.info.Rows = d.total
	return c, nil
}
