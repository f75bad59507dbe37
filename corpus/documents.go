package corpus

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

const (
	excerptBytes = 160
	lookupRun    = 128
)

// counter counts the words of documents on one goroutine. It has a vocabulary
// of its own, so that workers share nothing until they commit.
type counter struct {
	*builder
	jsonLines bool
	splitter  words.Splitter
	local     *dictionary
	stops     int32     // the first words of local are stop words
	keyOf     []int32   // the builder's key of each word of local that has one yet
	pending   []wordKey // words that wait to be looked up together

	terms         []int32
	counts        []float32
	ends          []int
	ids, excerpts [][]byte
	_             [64]byte
}

func (b *builder) startCounters() error {
	if b.counters != nil {
		return nil
	}
	stop, err := b.stopWords()
	b.words = newDictionary()
	for range b.Threads {
		c := &counter{builder: b, local: newDictionary()}
		for _, word := range stop {
			c.splitter.Split([]byte(word), func(word []byte) { c.local.find(c.local.keyOf(word)) })
		}
		c.stops, c.keyOf = int32(len(c.local.words)), make([]int32, len(c.local.words))
		b.counters = append(b.counters, c)
	}
	return err
}

func (b *builder) stopWords() ([]string, error) {
	switch b.StopWords {
	case "none":
		return nil, nil
	case "", "english":
		return words.English(), nil
	}
	return source.ReadLines(b.StopWords, b.Encoding)
}

// add counts a document. id is nil if documents have none.
func (c *counter) add(document, id []byte) {
	start := int32(len(c.terms))
	c.splitter.Split(document, func(word []byte) {
		if c.pending = append(c.pending, c.local.keyOf(word)); len(c.pending) == lookupRun {
			c.countPending(start)
		}
	})
	c.countPending(start)
	c.ends, c.ids = append(c.ends, len(c.terms)), append(c.ids, id)
	if c.Excerpts {
		c.excerpts = append(c.excerpts, excerpt(document))
	}
}

// countPending counts words of the document whose terms begin at start.
func (c *counter) countPending(start int32) {
	c.local.expect(c.pending)
	for _, key := range c.pending {
		s := c.local.find(key)
		if s.id <= c.stops {
			continue
		}
		if at := s.place; at >= start && int(at) < len(c.terms) && c.terms[at] == s.id-1 {
			c.counts[at]++
		} else {
			s.place, c.terms, c.counts = int32(len(c.terms)), append(c.terms, s.id-1), append(c.counts, 1)
		}
	}
	c.pending = c.pending[:0]
}

// shareWords gives the words that are new here their keys in the builder.
func (c *counter) shareWords() {
	var word []byte
	for len(c.keyOf) < len(c.local.words) {
		for number := len(c.keyOf); number < min(len(c.keyOf)+lookupRun, len(c.local.words)); number++ {
			word = c.local.appendWord(word[:0], int32(number))
			c.pending = append(c.pending, c.words.keyOf(word))
		}
		c.words.expect(c.pending)
		for _, key := range c.pending {
			c.keyOf = append(c.keyOf, c.words.find(key).id-1)
		}
		c.pending = c.pending[:0]
	}
}

func excerpt(document []byte) []byte {
	document = bytes.TrimSpace(document)
	if len(document) <= excerptBytes {
		return document
	}
	end := excerptBytes
	for !utf8.RuneStart(document[end]) {
		end--
	}
	return slices.Concat(document[:end], []byte("…"))
}

func (c *counter) Line(line []byte) error {
	if err := source.CheckUTF8(line); err != nil {
		return err
	}
	if !c.jsonLines {
		c.add(line, nil)
	} else if len(bytes.TrimSpace(line)) > 0 {
		document, id, err := c.columns.FromJSON(line)
		if err != nil {
			return err
		}
		c.addRecord(document, id)
	}
	return nil
}

func (c *counter) addRecord(document, id string) {
	if c.columns.ID == "" {
		c.add([]byte(document), nil)
	} else {
		c.add([]byte(document), append([]byte{}, id...))
	}
}

func (c *counter) Commit(done float64) error {
	b := c.builder
	c.shareWords()
	b.reserve(len(c.terms), done)
	start := 0
	for i, end := range c.ends {
		if b.wanted() {
			for _, term := range c.terms[start:end] {
				b.m.Indices = append(b.m.Indices, c.keyOf[term])
			}
			b.m.Values = append(b.m.Values, c.counts[start:end]...)
			b.endRow()
			if c.ids[i] != nil {
				b.ids.Add(c.ids[i])
			}
			if c.Excerpts {
				b.excerpts.Add(c.excerpts[i])
			}
		}
		start = end
	}
	c.terms, c.counts, c.ends = c.terms[:0], c.counts[:0], c.ends[:0]
	c.ids, c.excerpts = c.ids[:0], c.excerpts[:0]
	return b.afterBlock()
}

func (b *builder) readText(ctx context.Context, s *source.Source, format detect.Format) error {
	if err := b.startCounters(); err != nil {
		return err
	}
	if format == detect.CSV || format == detect.TSV {
		return b.readTable(ctx, s, format == detect.TSV)
	}
	var parsers []source.Parser
	for _, c := range b.counters {
		c.jsonLines, parsers = format == detect.JSONLines, append(parsers, c)
	}
	return s.Parse(ctx, parsers)
}

func (b *builder) readTable(ctx context.Context, s *source.Source, tabs bool) error {
	rows, err := table.NewTable(s, b.columns, tabs)
	if err != nil {
		return err
	}
	records := make([][][2]string, b.Threads)
	return machine.InOrder(ctx, b.Threads, machine.Stages{
		Take: func(w int) (bool, error) {
			records[w] = records[w][:0]
			for size := 0; size < 1<<20; {
				document, id, err := rows.Next()
				if errors.Is(err, io.EOF) {
					break
				} else if err != nil {
					return false, err
				}
				records[w], size = append(records[w], [2]string{document, id}), size+len(document)+32
			}
			return len(records[w]) > 0, nil
		},
		Work: func(w int) error {
			for _, record := range records[w] {
				b.counters[w].addRecord(record[0], record[1])
			}
			return nil
		},
		Commit: func(w int) error { return b.counters[w].Commit(0) },
	})
}

func (b *builder) readStrings(ctx context.Context, documents []string) error {
	if err := cmp.Or(b.checkKind(detect.Lines), b.startCounters()); err != nil {
		return err
	}
	const run = 256
	next, firsts := 0, make([]int, b.Threads)
	return machine.InOrder(ctx, min(b.Threads, 1+len(documents)/run), machine.Stages{
		Take: func(w int) (bool, error) {
			firsts[w], next = next, next+run
			return firsts[w] < len(documents), nil
		},
		Work: func(w int) error {
			for i := firsts[w]; i < min(firsts[w]+run, len(documents)); i++ {
				if !utf8.ValidString(documents[i]) {
					return fmt.Errorf("document %d is not UTF-8", i)
				}
				b.counters[w].add([]byte(documents[i]), nil)
			}
			return nil
		},
		Commit: func(w int) error { return b.counters[w].Commit(0) },
	})
}
