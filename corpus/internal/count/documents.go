package count

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/dictionary"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

// counter is what one worker has.
type counter struct {
	rows     Rows
	splitter words.Splitter
	keyOf    func(term []byte) dictionary.Key // of the rows' dictionary; it is made once for each block, and not for each document
	grams    *words.Grams                     // nil if the terms are all single words
	merger   Merger
	pending  []dictionary.Key // words that wait to be looked up together
	numbers  matrix.Block     // rows of feature ids
	isLate   bool             // the block came before the language was settled, and is not counted yet
	hasZero  bool             // one of the rows had the index 0, in a file that is read from 1
	_        machine.Padding
}

// countDocuments counts documents, or vectors of named terms.
func (r *Reader) countDocuments(ctx context.Context, pass walk.Pass) error {
	unread := map[walk.Unread][]string{}
	fill := func(c *counter, b *walk.Block) error {
		c.isLate = r.waiting.Load() != nil
		if c.isLate {
			return nil
		}
		return r.countBlock(c, b)
	}
	err := r.pass(ctx, pass, fill, func(c *counter) (err error) {
		b := c.rows.Block
		if c.isLate {
			err = r.catchUp(c, b)
		} else {
			err = r.addDocuments(&c.rows)
		}
		for file := range b.Readings {
			if file.IsMail {
				r.Mails++
			}
			if file.Unread == "" {
				r.noteEncoding(file.Encoding, file.Guessed)
			} else {
				unread[file.Unread] = append(unread[file.Unread], file.ID)
			}
		}
		return err
	})
	if ids := unread[walk.FormattedFile]; len(ids) > 0 {
		r.Warn("formatted", fmt.Sprintf("PDF, Word and other binary documents are not read, and their rows are empty: %s, such as %s; convert them to text first",
			detect.Count(len(ids), "file"), slices.Min(ids)))
	}
	if ids := unread[walk.BinaryFile]; len(ids) > 0 {
		r.Warn("binary", fmt.Sprintf("%d binary files, such as %s, count as empty documents; --include picks files by name", len(ids), slices.Min(ids)))
	}
	return err
}

func (r *Reader) addDocuments(rows *Rows) error {
	for _, note := range rows.Notes[rows.Lo:rows.Hi] {
		if note.Missing {
			r.Textless++
		}
	}
	return r.add(rows)
}

func (r *Reader) countBlock(c *counter, b *walk.Block) error {
	c.rows.words = r.words.Load() // There may have been none when the rows were reset.
	c.keyOf = c.rows.words.KeyOf
	for at := range b.Records {
		d, err := b.Document(at, r.Words)
		switch {
		case err != nil:
			return err
		case r.Content == detect.NamedTerms:
			c.countVector(d.Vector)
		case c.grams != nil:
			c.countGrams(words.BytesOf(d.Text))
		default:
			c.countWords(words.BytesOf(d.Text))
		}
		d.Vector = nil
		c.rows.Ends = append(c.rows.Ends, len(c.rows.Keys))
		note := Note{Document: d, HasID: d.IsFile || r.Detect.IDColumn != ""}
		if r.SamplesText && r.Content == detect.Documents {
			note.sample()
		}
		c.rows.Notes = append(c.rows.Notes, note)
	}
	return nil
}

func (c *counter) countWords(text []byte) {
	for len(text) > 0 {
		var piece []byte
		piece, text = words.Piece(text)
		c.pending = c.splitter.AppendKeys(c.pending, piece, c.keyOf)
		c.countPending()
	}
}

func (c *counter) countGrams(text []byte) {
	const mostPending = 1024
	c.grams.Split(text, func(term []byte) {
		c.pending = append(c.pending, c.rows.words.KeyOf(term))
		if len(c.pending) == mostPending {
			c.countPending()
		}
	})
	c.countPending()
}

// countPending adds the pending words to the row that is open.
func (c *counter) countPending() {
	rows := &c.rows
	start, known := rows.Start(len(rows.Ends)), len(rows.Keys)
	keys := rows.words.AppendNumbers(rows.Keys, c.pending)
	values := slices.Grow(rows.Values, len(keys)-known)[:len(keys)]
	for h := known; h < len(values); h++ {
		values[h] = 1
	}
	end := start + c.merger.Merge(keys[start:], values[start:], known-start)
	rows.Keys, rows.Values, c.pending = keys[:end], values[:end], c.pending[:0]
}

func (c *counter) countVector(vector map[string]float32) {
	for term, weight := range vector {
		if weight == 0 {
			continue
		}
		c.rows.Keys = append(c.rows.Keys, c.rows.words.Number(oneLine(term)))
		c.rows.Values = append(c.rows.Values, weight)
	}
}

// oneLine makes a term's name fit for the dictionary and for a model's list of words.
func oneLine(name string) string {
	if name == "" || strings.ContainsAny(name, "\n\x00") {
		return strconv.Quote(name)
	}
	return name
}
