package corpus

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

// counter counts the words of documents on one goroutine. It has a vocabulary
// of its own, so that workers share nothing until they commit.
type counter struct {
	*builder
	input    *detect.Input // that its lines are from
	splitter words.Splitter
	grams    *words.Grams // nil if the terms are all single words
	misses   int64        // words since the last commit that a frozen vocabulary lacks
	blanks   int64        // lines since the last row that are no rows
	local    *dictionary
	stopSet  map[string]bool
	stops    int32       // the first words of local are stop words
	keyOf    []int32     // the builder's key of each word of local that has one yet
	shared   *dictionary // of the builder, as it was when those keys were given
	pending  []wordKey   // words that wait to be looked up together

	terms  []int32
	counts []float32
	rows   []countedRow
	_      machine.Padding
}

// countedRow waits to be committed. Its bytes may lie in the block that is being parsed.
type countedRow struct {
	end int // of its terms
	origin
	shown     []byte // its text without markup
	textless  bool
	sampled   []byte // see sampleOf
	hash      uint32
	evidentID string
	facets    []string
}

func (b *builder) startCounters() (err error) {
	if b.counters != nil {
		return nil
	}
	b.stopWords, err = b.loadStopWords()
	b.words = newDictionary()
	for range b.Threads {
		c := &counter{builder: b, splitter: b.newSplitter(), stopSet: b.spelling.SetOf(b.stopWords)}
		if b.grams().HasGrams() {
			c.grams = &words.Grams{Words: b.Ngrams, Characters: b.CharNgrams, NoNumbers: b.NoNumbers, StopWords: c.stopSet, Splitter: b.newSplitter()}
			c.stopSet = nil
		}
		c.forgetWords()
		b.counters = append(b.counters, c)
	}
	return err
}

func (r *reader) newSplitter() words.Splitter { return words.Splitter{Spelling: r.spelling} }

// forgetWords starts the counter's vocabulary anew. It must have no rows.
func (c *counter) forgetWords() {
	c.local = newDictionary()
	for word := range c.stopSet {
		c.local.numberOf(word)
	}
	c.stops = int32(len(c.local.words))
	c.shared = nil
}

// add counts a line or a string, or with an id a whole file.
func (c *counter) add(document, id []byte) {
	o := origin{text: document, id: id}
	c.rows = append(c.rows, countedRow{origin: o, shown: o.withoutMarkup(document, c.spelling)})
	c.count(&c.rows[len(c.rows)-1])
}

// count counts the terms of a row's text.
func (c *counter) count(row *countedRow) {
	document := row.shown
	if c.full == nil {
		row.sampled, row.hash = sampleOf(document)
	}
	if c.grams != nil {
		c.countGrams(document)
	} else {
		c.countWords(document)
	}
	row.end = len(c.terms)
}

func (c *counter) countGrams(document []byte) {
	start := int32(len(c.terms))
	c.grams.Split(document, func(term []byte) {
		if c.pending = append(c.pending, c.local.keyOf(term)); len(c.pending) == lookupRun {
			c.countKeys(c.pending, start)
			c.pending = c.pending[:0]
		}
	})
	c.countKeys(c.pending, start)
	c.pending = c.pending[:0]
}

func (c *counter) countWords(document []byte) {
	start := int32(len(c.terms))
	for len(document) > 0 {
		var piece []byte
		piece, document = words.Piece(document)
		c.pending = c.splitter.AppendKeys(c.pending[:0], piece, c.local.keyOf)
		for keys := range slices.Chunk(c.pending, lookupRun) {
			c.countKeys(keys, start)
		}
	}
	c.pending = c.pending[:0]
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

// countKeys counts words of the document whose terms begin at start. Whether a word is a stop
// word, or has been met, cannot be predicted, so it moves a cursor instead of branching.
func (c *counter) countKeys(keys []wordKey, start int32) {
	homes := c.local.expect(keys)
	end := int32(len(c.terms))
	terms, counts := slices.Grow(c.terms, len(keys))[:int(end)+len(keys)], slices.Grow(c.counts, len(keys))[:int(end)+len(keys)]
	clear(counts[end:])
	for j, key := range keys {
		s := &c.local.slots[homes[j]]
		if s.key != key || s.id == 0 {
			if s = c.local.find(key); s.id == 0 {
				c.misses++
				continue
			}
		}
		term, place := s.id-1, min(max(s.place, start), end)
		terms[end] = term
		if terms[place] != term { // The word is new to this document.
			place = end
		}
		isWord := (c.stops - s.id) >> 31 & 1
		s.place = place
		counts[place] += float32(isWord)
		end += isWord &^ ((place - end) >> 31)
	}
	c.terms, c.counts = terms[:end], counts[:end]
}

// shareWords gives the words that are new here their keys in the builder.
func (c *counter) shareWords() {
	if c.shared != c.words {
		c.shared = c.words
		c.keyOf = make([]int32, c.stops)
	}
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
	terms, keyOf := c.terms, c.keyOf
	for h, term := range terms { // In a loop of their own, the cache misses overlap.
		terms[h] = keyOf[term]
	}
	start := 0
	for i := range c.rows {
		row := &c.rows[i]
		if b.wanted() {
			b.m.Indices = append(b.m.Indices, c.terms[start:row.end]...)
			b.m.Values = append(b.m.Values, c.counts[start:row.end]...)
			b.withWords += int64(min(row.end-start, 1))
			b.skip(b.rows, row.Skipped)
			b.endRow()
			b.noteRow(row)
		}
		start = row.end
	}
	b.skip(b.rows, c.blanks)
	c.blanks = 0
	clear(c.rows)
	c.terms, c.counts, c.rows = c.terms[:0], c.counts[:0], c.rows[:0]
	if b.isStream() {
		c.limitWords()
	}
	return b.afterBlock(false)
}

// noteRow keeps what the last row has beside its terms.
func (b *builder) noteRow(row *countedRow) {
	if row.textless {
		b.textless++
	}
	if row.id != nil {
		b.noteID(&b.ids, row.id)
	}
	if len(row.sampled) > 0 {
		b.sampler.offer(b.m.Rows()-1, row.sampled, row.hash)
		b.written++
	}
	b.noteFacets(row.facets)
	if b.Excerpts && !b.repeatable && b.full == nil {
		b.holdText(row.shown)
		b.noteID(&b.evidentIDs, []byte(row.evidentID))
	}
	if b.holdsRecords() {
		b.hold(row.origin)
	}
}
