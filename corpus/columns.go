package corpus

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
)

// Columns returns every name that one of the [Corpus.Records] has, in the order in which they first appear. Records
// differ in JSON and between files, for which it looks through the whole input, also in a batch. A pipe
// cannot be read ahead, so there it knows only the records that are held.
func (c *Corpus) Columns(ctx context.Context) ([]string, error) {
	var all columnFinder
	switch {
	case !c.info.HasRecords:
		return nil, errNoRecords
	case c.records.fixedColumns != nil:
		return slices.Clone(c.records.fixedColumns), nil
	case c.records.input == nil:
		err := c.records.pass(ctx, all.steps(c.records.threads))
		return all.names, err
	}
	err := c.records.input.Walk(ctx, walk.All, walk.Quiet, func(p *walk.Piece) error {
		if p.Open != nil && p.Open.Format.IsJSON() {
			return p.Each(ctx, all.steps(c.records.threads))
		}
		all.add(walk.ColumnsIn(p.Open))
		return nil
	})
	return all.names, err
}

// columnFinder gathers the names of columns and fields.
type columnFinder struct {
	names  []string
	counts map[string]int // a table may have a name more than once
}

func (f *columnFinder) add(names []string) {
	if len(names) <= len(f.names) && slices.Equal(names, f.names[:len(names)]) {
		return
	}
	if f.counts == nil {
		f.counts = map[string]int{}
	}
	here := map[string]int{}
	for _, name := range names {
		here[name]++
		if here[name] > f.counts[name] {
			f.counts[name]++
			f.names = append(f.names, name)
		}
	}
}

// steps returns the steps of a pass that adds the columns of each block.
func (f *columnFinder) steps(threads int) walk.Steps {
	found := make([][]string, threads)
	return walk.Steps{
		Work: func(w int, b *walk.Block) error {
			found[w] = columnsOf(b)
			return nil
		},
		Commit: func(w int, _ *walk.Block) error {
			f.add(found[w])
			return nil
		},
	}
}

func columnsOf(b *walk.Block) (names []string) {
	if len(b.Records) > 0 && (b.Input == nil || !b.Input.Format.IsJSON()) {
		return walk.ColumnsIn(b.Input)
	}
	seen := map[string]bool{}
	for _, record := range b.Records {
		for name := range object.Fields(object.Whole(record.Text)) {
			name = b.Lossless(name)
			if !seen[name] {
				seen[name] = true
				names = append(names, name)
			}
		}
	}
	return names
}
