package corpus

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Columns returns every name that one of the [Corpus.Records] has, in the order in which they first appear. Records
// differ in JSON and between files, for which it looks through the whole input, also in a batch. A pipe
// cannot be read ahead, so there it knows only the records that are held.
func (c *Corpus) Columns(ctx context.Context) ([]string, error) {
	var all columnFinder
	switch {
	case !c.info.HasRecords:
		return nil, errNoRecords
	case c.fixedColumns != nil:
		return slices.Clone(c.fixedColumns), nil
	case c.input.canReread():
		err := walker{reader: c.input, visitor: &all}.walk(ctx, c.input.files, wholeOf(source.File{}))
		return all.names, err
	}
	for _, o := range c.origins {
		if o.json != nil {
			all.addFields(o.input, o.json)
		} else {
			all.add(columnsIn(o.input))
		}
	}
	return all.names, nil
}

// columnsIn returns those of a table, of lines, or with nil of a folder.
func columnsIn(in *detect.Input) []string {
	if in != nil && in.Table != nil {
		return in.Table.Names
	}
	return documentColumns
}

// columnFinder is a visitor that gathers the names of columns and fields.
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
		if here[name]++; here[name] > f.counts[name] {
			f.counts[name]++
			f.names = append(f.names, name)
		}
	}
}

func (f *columnFinder) addFields(in *detect.Input, record []byte) {
	for name := range object.Fields(object.Whole(record)) {
		if name = in.Lossless(name); f.counts[name] == 0 {
			f.add([]string{name})
		}
	}
}

func (f *columnFinder) visitFile(ctx context.Context, in *detect.Input, _ part) error {
	if !in.Format.IsJSON() {
		f.add(columnsIn(in))
		return nil
	}
	for next := recordsOf(in); ctx.Err() == nil; {
		r, err := next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		f.addFields(in, r.json)
	}
	return ctx.Err()
}

func (f *columnFinder) visitDocuments(context.Context, string, detect.Folder, part) error {
	f.add(documentColumns)
	return nil
}

func (*columnFinder) warn(_, _ string) {} // The first pass has warned.
