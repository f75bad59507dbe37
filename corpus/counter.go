package corpus

import (
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

const lookupRun = 128

// counter counts the words of documents on one goroutine. It has a vocabulary
// of its own, so that workers share nothing until they commit.
type counter struct {
	*builder
	input    *detect.Input // that its lines are from
	splitter words.Splitter
	local    *dictionary
	stops    int32     // the first words of local are stop words
	keyOf    []int32   // the builder's key of each word of local that has one yet
	pending  []wordKey // words that wait to be looked up together

	terms  []int32
	counts []float32
	rows   []countedRow
	_      machine.Padding
}

// countedRow waits to be committed. Its bytes may lie in the block that is being parsed.
type countedRow struct {
	end int // of its terms
	origin
	textless bool
}

func (b *builder) startCounters() (err error) {
	if b.counters != nil {
		return nil
	}
	b.stopWords, err = b.loadStopWords()
	b.words = newDictionary()
	for range b.Threads {
		c := &counter{builder: b, local: newDictionary()}
		for _, word := range b.stopWords {
			c.splitter.Split([]byte(word), func(word []byte) { c.local.find(c.local.keyOf(word)) })
		}
		c.stops, c.keyOf = int32(len(c.local.words)), make([]int32, len(c.local.words))
		b.counters = append(b.counters, c)
	}
	return err
}

// add counts a document. id is nil if documents have none.
func (c *counter) add(document, id []byte) {
	c.count(document)
	c.rows = append(c.rows, countedRow{end: len(c.terms), origin: origin{text: document, id: id}})
}

func (c *counter) count(document []byte) {
	if words.IsHTML(document) {
		document = words.FromHTML(document)
	}
	start := int32(len(c.terms))
	c.splitter.Split(document, func(word []byte) {
		if c.pending = append(c.pending, c.local.keyOf(word)); len(c.pending) == lookupRun {
			c.countPending(start)
		}
	})
	c.countPending(start)
}

func (c *counter) countVector(vector map[string]float32) {
	for term, weight := range vector {
		if weight != 0 {
			c.terms, c.counts = append(c.terms, c.local.numberOf(oneLine(term))), append(c.counts, weight)
		}
	}
}

// oneLine makes a term's name fit for the dictionary and for a model's list of words.
func oneLine(name string) string {
	if name == "" || strings.ContainsAny(name, "\n\x00") {
		return strconv.Quote(name)
	}
	return name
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

// Commit hands the rows over to the builder.
func (c *counter) Commit(done float64) error {
	b := c.builder
	c.shareWords()
	if err := b.reserve(len(c.terms), done); err != nil {
		return err
	}
	start := 0
	for i := range c.rows {
		row := &c.rows[i]
		if b.wanted() {
			for _, term := range c.terms[start:row.end] {
				b.m.Indices = append(b.m.Indices, c.keyOf[term])
			}
			b.m.Values = append(b.m.Values, c.counts[start:row.end]...)
			b.endRow()
			b.noteRow(row)
		}
		start = row.end
	}
	clear(c.rows)
	c.terms, c.counts, c.rows = c.terms[:0], c.counts[:0], c.rows[:0]
	return b.afterBlock(false)
}

// noteRow keeps what the last row has beside its terms.
func (b *builder) noteRow(row *countedRow) {
	if row.textless {
		b.textless++
	}
	if row.id != nil {
		b.noteID(row.id)
	}
	if b.Excerpts && !b.repeatable && b.full == nil {
		b.holdText(row.text)
	}
	if b.holdsRecords() {
		b.hold(row.origin)
	}
}
