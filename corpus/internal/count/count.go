// Package count is the second step of reading. Its workers turn blocks of records into rows of keys, and it hands the rows to a Collector in order.
//
// A key stands for a word or a feature id until all are known, and can be given their columns. With the stop word
// "the", the line "The cat saw the cat" becomes the keys of cat and saw, with the values 2 and 1.
package count

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"path/filepath"
	"sync/atomic"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/dictionary"
	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/store"
)

// Rules say how records become rows. Where a field has no comment, corpus.Options explains it.
type Rules struct {
	Model    *store.Space // that the rows are read for, or nil
	Spelling words.Spelling
	Markup   words.Markup
	store.Grams
	// Language and Stem are as they were given, until the reader has settled them. They are then names in package language, or "".
	Language, Stem string
	Opening        *language.Opening // for Auto; nil if the reader is to judge by the first documents that it meets
	StopLists      []string          // the names that the user gave
	DropWords      []string
	Encoding       string
	Detect         detect.Options

	Transpose, IgnoreCount bool
	IndexBase              string
	Threads                int
	SamplesText            bool // notes are to have Sampled
}

// Collector is the next step. Its methods are called one at a time, in the order of the input.
type Collector interface {
	// BeginFile comes before a file's rows. unit is what people count the rows in, or "" if they have no places.
	BeginFile(name, unit string)
	// Add takes the rows from Lo to Hi.
	Add(rows *Rows) error
	// EndFile is told how many rows a header has declared, or else 0, and how many lines at the end are no rows.
	EndFile(declared, skipped int64)
}

// Reader counts an input.
type Reader struct {
	Rules
	Findings
	Features  Features
	Words     words.Rules
	StopWords []string
	Fillers   []string // words that name no cluster

	waiting  atomic.Pointer[waiting] // nil once the language is settled
	to       Collector
	words    atomic.Pointer[dictionary.Dictionary] // nil until the first row
	stopSet  map[string]bool
	counters []counter
	triplets *triplets
}

// NewReader returns a reader that gives its rows to a collector.
func NewReader(rules Rules, to Collector) *Reader {
	r := &Reader{Rules: rules, to: to, Words: rules.ForText()}
	r.waiting.Store(&waiting{})
	return r
}

// Read counts this rank's share of an input.
func (r *Reader) Read(ctx context.Context, input *walk.Input, share walk.Share) error {
	return r.readEach(ctx, input, share, r.readPiece)
}

// Skim is Read for an input of which only some documents will be counted. It gives their blocks to draw
// instead, and counts only the rows that are no documents.
func (r *Reader) Skim(ctx context.Context, input *walk.Input, draw func(*walk.Block) error) error {
	return r.readEach(ctx, input, walk.All, func(ctx context.Context, p *walk.Piece) error {
		if p.Open != nil && (p.Open.Content == detect.Numbers || p.Open.Format == detect.Triplets) {
			return r.readPiece(ctx, p)
		}
		err := p.Each(ctx, walk.Steps{Commit: func(_ int, b *walk.Block) error { return draw(b) }})
		r.noteEncodingOf(p)
		return err
	})
}

func (r *Reader) readEach(ctx context.Context, input *walk.Input, share walk.Share, read func(context.Context, *walk.Piece) error) error {
	walked := share
	if r.Detect.Format == detect.Triplets { // A row's triplets may be anywhere, so every rank reads them all.
		walked = walk.All
		r.triplets = &triplets{rows: dictionary.New(1, nil), share: share}
	}
	err := input.Walk(ctx, walked, r.Warn, func(p *walk.Piece) error {
		if err := r.admitPiece(p); err != nil {
			return err
		}
		if err := r.start(); err != nil {
			return err
		}
		name, unit := cmp.Or(p.File.ID, r.baseName(p)), r.unitOf(p)
		r.inTurn(func() { r.to.BeginFile(name, unit) })
		return read(ctx, p)
	})
	if err == nil {
		err = r.stopWaiting()
	}
	if err != nil || r.triplets == nil {
		return err
	}
	return r.emitTriplets()
}

func (r *Reader) baseName(p *walk.Piece) string {
	if p.Open == nil {
		return ""
	}
	return filepath.Base(p.Open.Name)
}

// unitOf returns what people count a file's rows in, or "" if they do not, or if the file began on a lower rank.
func (r *Reader) unitOf(p *walk.Piece) string {
	switch in := p.Open; {
	case in == nil || p.Share.Lo > 0 || in.Format == detect.Triplets:
	case in.Table != nil && !r.Transpose:
		return "row"
	case in.Format == detect.Lines || in.Format == detect.JSONLines:
		return "line"
	case in.Format == detect.JSON:
		return "record"
	}
	return ""
}

func (r *Reader) readPiece(ctx context.Context, p *walk.Piece) error {
	var declared uint64
	var err error
	switch in := p.Open; {
	case in != nil && in.Format == detect.Triplets:
		err = p.Each(ctx, walk.Steps{Commit: r.addTriplets})
	case in != nil && in.Content == detect.Numbers:
		declared, err = r.readMatrix(ctx, p)
	default:
		err = r.countDocuments(ctx, p.Each)
	}
	if err != nil {
		return err
	}
	r.inTurn(func() { r.to.EndFile(int64(declared), p.SkippedAtEnd) })
	r.noteEncodingOf(p)
	if in := p.Open; in != nil && in.Table != nil && p.Share.Lo == 0 { // Each rank with a part of a table sees it all.
		r.noteDoubts(in.Name, in.Table.Doubts)
		if r.triplets == nil || r.triplets.share.Lo == 0 {
			r.EmptyRows += in.Table.EmptyRows
		}
	}
	return nil
}

// ReadStrings counts texts, which are a document each. The columns are as walk.Strings takes them.
func (r *Reader) ReadStrings(ctx context.Context, texts []string, columns [][]string) error {
	if err := r.admit("the documents", detect.Documents, detect.Lines, ""); err != nil {
		return err
	}
	return r.ReadDocuments(ctx, walk.Strings(r.Threads, texts, columns), r.to)
}

// ReadDocuments counts the documents of a pass, from an input that has been admitted. The rows go to another collector from now on.
func (r *Reader) ReadDocuments(ctx context.Context, pass walk.Pass, to Collector) error {
	r.to = to
	if err := r.start(); err != nil {
		return err
	}
	if err := r.countDocuments(ctx, pass); err != nil {
		return err
	}
	return r.stopWaiting()
}

// start makes the counters, once it is known what the input holds. It settles the rules, unless they depend on documents to come.
func (r *Reader) start() error {
	if r.counters != nil {
		return nil
	}
	r.counters = make([]counter, r.Threads)
	if r.Language == language.Auto && r.Content == detect.Documents && r.Opening == nil {
		return nil
	}
	return r.stopWaiting()
}

// ForgetKeys starts the numbering of keys anew. The collector must have no rows.
func (r *Reader) ForgetKeys() {
	workers, dropped := r.Threads, maps.Keys(r.stopSet)
	if r.triplets != nil { // Its rows are in the order of their keys, which must then be the same in every run.
		workers = 1
	}
	if r.HasGrams() { // Stop words are dropped before the terms are made.
		dropped = nil
	}
	r.words.Store(dictionary.New(workers, dropped))
}

// Terms returns what the keys so far stand for.
func (r *Reader) Terms() Terms {
	words := r.words.Load()
	if words == nil {
		words = dictionary.New(1, nil)
	}
	return Terms{words.List(), r.ByWord()}
}

// mostKeys leaves room for the blocks that pass it.
const mostKeys = math.MaxInt32 - 1<<24

// ErrTooMany is the error for an input whose rows or keys do not fit 32 bits.
var ErrTooMany = errors.New("more than the limit of 2.1 billion rows or features in one process")

// pass has fill turn each block into a counter's rows, which commit then hands on.
func (r *Reader) pass(ctx context.Context, pass walk.Pass, fill func(*counter, *walk.Block) error, commit func(*counter) error) error {
	return pass(ctx, walk.Steps{
		Work: func(w int, b *walk.Block) error {
			c := &r.counters[w]
			c.rows.reset(r.words.Load())
			err := fill(c, b)
			c.rows.findEnd()
			return err
		},
		Commit: func(w int, b *walk.Block) error {
			c := &r.counters[w]
			c.rows.belongTo(b)
			return commit(c)
		},
	})
}

// add hands rows to the collector. If they were counted before ForgetKeys, they get new keys.
func (r *Reader) add(rows *Rows) error {
	if words := r.words.Load(); rows.words != words {
		old := Terms{rows.words.List(), r.ByWord()}
		for h, key := range rows.Keys {
			if old.ByWord {
				rows.Keys[h] = words.Number(old.Word(key))
			} else {
				rows.Keys[h] = keyOfID(words, old.ID(key))
			}
		}
		rows.findEnd()
	}
	if rows.End >= mostKeys {
		return ErrTooMany
	}
	return r.to.Add(rows)
}
