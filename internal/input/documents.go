package input

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/internal/formats"
	"github.com/sivf-go/kmeans/internal/source"
	"github.com/sivf-go/kmeans/internal/text"
)

const excerptBytes = 160

// counter counts the words of documents on one goroutine. It has a vocabulary
// of its own, so that workers share nothing until they commit.
type counter struct {
	*builder
	jsonLines bool
	splitter  text.Splitter
	local     map[string]int32 // a word's number here, or -1 for a stop word
	fresh     []string         // words that have no key yet
	keyOf     []int32
	place     []int32 // where in terms a word was put last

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
	b.wordKeys = map[string]int32{}
	for range b.Threads {
		c := &counter{builder: b, local: map[string]int32{}}
		for _, word := range stop {
			c.splitter.Split([]byte(word), func(word []byte) { c.local[string(word)] = -1 })
		}
		b.counters = append(b.counters, c)
	}
	return err
}

func (b *builder) stopWords() ([]string, error) {
	switch b.StopWords {
	case "none":
		return nil, nil
	case "", "english":
		return text.English(), nil
	}
	return source.ReadLines(b.StopWords, b.Encoding)
}

// add counts a document. id is nil if documents have none.
func (c *counter) add(document, id []byte) {
	start := int32(len(c.terms))
	c.splitter.Split(document, func(word []byte) {
		term, known := c.local[string(word)]
		if !known {
			term = int32(len(c.place))
			c.fresh, c.place = append(c.fresh, string(word)), append(c.place, 0)
			c.local[c.fresh[len(c.fresh)-1]] = term
		}
		if term < 0 {
			return
		}
		if at := c.place[term]; at >= start && int(at) < len(c.terms) && c.terms[at] == term {
			c.counts[at]++
			return
		}
		c.place[term] = int32(len(c.terms))
		c.terms, c.counts = append(c.terms, term), append(c.counts, 1)
	})
	c.ends, c.ids = append(c.ends, len(c.terms)), append(c.ids, id)
	if c.Excerpts {
		c.excerpts = append(c.excerpts, excerpt(document))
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
		document, id, err := c.Columns.FromJSON(line)
		if err != nil {
			return err
		}
		c.addRecord(document, id)
	}
	return nil
}

func (c *counter) addRecord(document, id string) {
	if c.Columns.ID == "" {
		c.add([]byte(document), nil)
	} else {
		c.add([]byte(document), append([]byte{}, id...))
	}
}

func (c *counter) Commit(done float64) error {
	b := c.builder
	for _, word := range c.fresh {
		key, known := b.wordKeys[word]
		if !known {
			key = int32(len(b.words))
			b.wordKeys[word], b.words = key, append(b.words, word)
		}
		c.keyOf = append(c.keyOf, key)
	}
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
	c.fresh, c.terms, c.counts, c.ends = c.fresh[:0], c.terms[:0], c.counts[:0], c.ends[:0]
	c.ids, c.excerpts = c.ids[:0], c.excerpts[:0]
	return b.afterBlock()
}

func (b *builder) readText(ctx context.Context, s *source.Source, format formats.Format) error {
	if err := b.startCounters(); err != nil {
		return err
	}
	if format == formats.CSV || format == formats.TSV {
		return b.readTable(ctx, s, format == formats.TSV)
	}
	var parsers []source.Parser
	for _, c := range b.counters {
		c.jsonLines, parsers = format == formats.JSONLines, append(parsers, c)
	}
	return s.Parse(ctx, parsers)
}

func (b *builder) readTable(ctx context.Context, s *source.Source, tabs bool) error {
	table, err := text.NewTable(s, b.Columns, tabs)
	if err != nil {
		return err
	}
	records := make([][][2]string, b.Threads)
	return source.InOrder(ctx, b.Threads, source.Stages{
		Take: func(w int) (bool, error) {
			records[w] = records[w][:0]
			for size := 0; size < 1<<20; {
				document, id, err := table.Next()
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
