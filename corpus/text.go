package corpus

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
)

// readText reads a file of documents or of vectors.
func (b *builder) readText(ctx context.Context, in *detect.Input, p part) error {
	if err := b.startCounters(); err != nil {
		return err
	}
	var parsers []source.Parser
	for _, c := range b.counters {
		c.input, parsers = in, append(parsers, c)
	}
	switch in.Format {
	case detect.Lines, detect.JSONLines:
		return in.Parse(ctx, parsers)
	case detect.Page:
		text, err := wholeText(in.Source, b.Encoding)
		if err != nil || p.lo > 0 {
			return err
		}
		b.counters[0].add(text, pageID(in, p))
		return b.counters[0].Commit(0)
	}
	return eachRecord(ctx, b.Threads, in,
		func(w int, r record) error { return b.counters[w].addRecord(r) },
		func(w int, done float64) error { return b.counters[w].Commit(done) })
}

func pageID(in *detect.Input, p part) []byte { return []byte(cmp.Or(p.file.ID, in.Name)) }

// Line counts a line of text, or a record of JSON Lines.
func (c *counter) Line(line []byte) error {
	if c.input.Format == detect.JSONLines {
		if len(bytes.TrimSpace(line)) == 0 {
			c.blanks++
			return nil
		}
		r := record{json: line}
		r.Skipped, c.blanks = c.blanks, 0
		return c.addRecord(r)
	}
	text, err := c.input.Text(line)
	if err == nil {
		c.add(text, nil)
	}
	return err
}

func (c *counter) addRecord(r record) error {
	d, err := documentOf(c.input, r, c.spelling)
	if err != nil {
		return err
	}
	c.addDocument(d, origin{input: c.input, record: r}, c.IDColumn != "")
	return nil
}

// addDocument counts a document that came from an origin. Unless hasID is set, its id is only an evident one.
func (c *counter) addDocument(d document, o origin, hasID bool) {
	row := countedRow{origin: o, shown: asBytes(d.text), textless: d.missing, facets: d.facets, evidentID: d.id}
	if hasID {
		row.id = append([]byte{}, d.id...)
	}
	if c.content == detect.NamedTerms {
		c.countVector(d.vector)
		row.end = len(c.terms)
	} else {
		c.count(&row)
	}
	c.rows = append(c.rows, row)
}

func (b *builder) readStrings(ctx context.Context, documents []string) error {
	if err := b.admit("the documents", detect.Documents, detect.Lines, ""); err != nil {
		return err
	}
	return b.countEach(ctx, len(documents), func(c *counter, i int) error {
		if !utf8.ValidString(documents[i]) {
			return fmt.Errorf("document %d is not UTF-8", i)
		}
		c.add([]byte(documents[i]), nil)
		return nil
	})
}

// countEach has the counters add n documents that are in memory.
func (b *builder) countEach(ctx context.Context, n int, add func(c *counter, i int) error) error {
	if err := b.startCounters(); err != nil {
		return err
	}
	const run = 256
	next, firsts := 0, make([]int, b.Threads)
	return machine.InOrder(ctx, min(b.Threads, 1+n/run), machine.Stages{
		Take: func(w int) (bool, error) {
			firsts[w], next = next, next+run
			return firsts[w] < n, nil
		},
		Work: func(w int) (err error) {
			for i := firsts[w]; i < min(firsts[w]+run, n) && err == nil; i++ {
				err = add(b.counters[w], i)
			}
			return err
		},
		Commit: func(w int) error { return b.counters[w].Commit(float64(firsts[w]) / float64(n)) },
	})
}
