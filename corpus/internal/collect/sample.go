package collect

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Sample keeps the rows whose numbers have the lowest hashes. It is a count.Collector, but it takes
// documents through Draw and keeps them as text: the others are then never split into words, and no dictionary grows with them.
type Sample struct {
	// Survey, unless it is nil, is given the cells to break down by of every row, drawn or not.
	Survey func(cells []string)

	size  int
	seed  uint64
	rules words.Rules

	passed Rows // It only counts.
	places Places
	bar    uint64 // No row with a higher hash can be in the sample.
	drawn  []drawnRow
}

type drawnRow struct {
	hash   uint64
	number int64
	note   *count.Note
	keys   []int32 // nil for a document
	values []float32
}

// NewSample returns a collector of so many rows, which the seed picks.
func NewSample(o Options, size int, seed uint64, rules words.Rules) *Sample {
	return &Sample{size: size, seed: machine.Mix(0, seed), rules: rules, passed: newRows(o), bar: math.MaxUint64}
}

// BeginFile notes where a file's rows begin.
func (s *Sample) BeginFile(name, unit string) {
	s.passed.BeginFile(name, unit)
	s.places.begin(s.passed.Count, name, unit)
}

// EndFile counts the empty rows that a file declares and that were left out.
func (s *Sample) EndFile(declared, skipped int64) {
	s.passed.Count = max(s.passed.Count, s.passed.fileRow+declared)
	s.places.skip(s.passed.Count, skipped)
}

// Add draws from rows of keys.
func (s *Sample) Add(rows *count.Rows) error {
	s.passed.tellProgress(rows.Done)
	for row := rows.Lo; row < rows.Hi; row++ {
		drawn, wanted := s.wants(s.passed.numberOf(rows, row))
		if rows.Block != nil {
			s.places.skip(drawn.number, rows.Block.Records[row].Skipped)
		}
		if s.Survey != nil && len(rows.Notes) > 0 {
			s.Survey(rows.Notes[row].Facets)
		}
		if !wanted {
			continue
		}
		if len(rows.Notes) > 0 {
			drawn.note = &count.Note{Document: rows.Notes[row].Clone(), HasID: rows.Notes[row].HasID}
		}
		drawn.keys = append([]int32{}, rows.Keys[rows.Start(row):rows.Ends[row]]...)
		drawn.values = slices.Clone(rows.Values[rows.Start(row):rows.Ends[row]])
		s.keep(drawn)
	}
	if rows.Lo < rows.Hi {
		s.passed.Count = s.passed.numberOf(rows, rows.Hi-1) + 1
	}
	return nil
}

// Draw draws from a block of documents.
func (s *Sample) Draw(b *walk.Block) error {
	s.passed.tellProgress(b.Done)
	for at := range b.Records {
		drawn, wanted := s.wants(s.passed.Count)
		s.places.skip(drawn.number, b.Records[at].Skipped)
		s.passed.Count++
		if !wanted && s.Survey == nil {
			continue
		}
		document, err := b.Document(at, s.rules)
		if err != nil {
			return err
		}
		if s.Survey != nil {
			s.Survey(document.Facets)
		}
		if wanted {
			drawn.note = &count.Note{Document: document.Clone()}
			s.keep(drawn)
		}
	}
	return nil
}

// wants returns a row with its hash, and whether that may be in the sample.
func (s *Sample) wants(number int64) (row drawnRow, wanted bool) {
	row = drawnRow{hash: machine.Mix(s.seed, uint64(number)), number: number}
	return row, row.hash <= s.bar
}

func (s *Sample) keep(row drawnRow) {
	s.drawn = append(s.drawn, row)
	if len(s.drawn)-s.size > s.size/8+64 {
		s.trim()
	}
}

// trim keeps only as many rows as the sample has.
func (s *Sample) trim() {
	if len(s.drawn) <= s.size {
		return
	}
	hashes := make([]uint64, len(s.drawn))
	for at, row := range s.drawn {
		hashes[at] = row.hash
	}
	new(csr.Sorter).SortKeys(hashes)
	s.bar = hashes[s.size-1]
	s.drawn = slices.DeleteFunc(s.drawn, func(row drawnRow) bool { return row.hash > s.bar })
}

// Total is the number of rows in the input.
func (s *Sample) Total() int64 { return s.passed.Count }

// Pour empties the sample into a collector, and returns the numbers that its rows have in the input. The reader counts any documents.
func (s *Sample) Pour(ctx context.Context, reader *count.Reader, to *Whole) (numbers []int64, err error) {
	s.trim()
	drawn := s.drawn
	s.drawn, to.Places = nil, s.places
	numbers = make([]int64, len(drawn))
	for at, row := range drawn {
		numbers[at] = row.number
	}
	if len(drawn) > 0 && drawn[0].keys == nil {
		return numbers, reader.ReadDocuments(ctx, walk.Documents(reader.Threads, len(drawn), func(at int) walk.Document {
			document := drawn[at].note.Document
			drawn[at].note = nil
			return document
		}), to)
	}
	const rowsAtOnce = 1024
	for some := range slices.Chunk(drawn, rowsAtOnce) {
		var rows count.Rows
		for _, row := range some {
			rows.Append(row.keys, row.values, *cmp.Or(row.note, &count.Note{}))
		}
		if err := to.Add(&rows); err != nil {
			return nil, err
		}
		to.Settle()
	}
	return numbers, nil
}
