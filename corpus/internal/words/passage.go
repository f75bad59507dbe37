package words

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/internal/machine"
)

// PassageBytes is the length of a passage, without the marks of what was left out.
const PassageBytes = 160

// PassageFinder picks a short passage of a document. It serves one goroutine.
type PassageFinder struct {
	Rules Rules

	splitter Splitter
	stems    map[string]string
	text     []byte  // with single blanks
	pieces   []piece // of text, between which a passage may start or end
	hits     []string
	_        machine.Padding
}

// piece is a run without blanks, and its words that have a weight.
type piece struct{ start, end, firstHit, endHit int }

// Find returns the passage whose distinct terms weigh most. With a stemmer, the terms are stems.
func (f *PassageFinder) Find(document []byte, weights map[string]float32) string {
	f.cut(document)
	if len(f.text) <= PassageBytes {
		return string(f.text)
	}
	f.findHits(weights)
	first, last := f.widen(f.richest(weights))
	passage := string(f.text[f.pieces[first].start:f.pieces[last].end])
	if first > 0 {
		passage = "…" + passage
	}
	if last < len(f.pieces)-1 {
		passage += "…"
	}
	return passage
}

// cut makes the pieces. Long runs, as in scripts without spaces, give several.
func (f *PassageFinder) cut(document []byte) {
	const longestPiece = 48
	f.text, f.pieces = f.text[:0], f.pieces[:0]
	for run := range bytes.FieldsSeq(document) {
		if len(f.text) > 0 {
			f.text = append(f.text, ' ')
		}
		for len(run) > 0 {
			n := min(len(run), longestPiece)
			for n < len(run) && !utf8.RuneStart(run[n]) {
				n++
			}
			f.pieces = append(f.pieces, piece{start: len(f.text), end: len(f.text) + n})
			f.text, run = append(f.text, run[:n]...), run[n:]
		}
	}
}

func (f *PassageFinder) findHits(weights map[string]float32) {
	if f.splitter == nil {
		f.splitter, f.stems = f.Rules.NewSplitter(), map[string]string{}
	}
	f.hits = f.hits[:0]
	note := func(word []byte) {
		if f.Rules.Stemmer != nil {
			if stem := f.stem(word); weights[stem] > 0 {
				f.hits = append(f.hits, stem)
			}
		} else if weights[string(word)] > 0 {
			f.hits = append(f.hits, string(word))
		}
	}
	for i := range f.pieces {
		p := &f.pieces[i]
		p.firstHit = len(f.hits)
		f.splitter.Split(f.text[p.start:p.end], note)
		p.endHit = len(f.hits)
	}
}

func (f *PassageFinder) stem(word []byte) string {
	stem, known := f.stems[string(word)]
	if !known {
		stem = f.Rules.Stem(string(word))
		f.stems[string(word)] = stem
	}
	return stem
}

func (f *PassageFinder) length(first, last int) int {
	return f.pieces[last].end - f.pieces[first].start
}

// richest returns the first and last piece of the earliest, shortest run that weighs most.
func (f *PassageFinder) richest(weights map[string]float32) (first, last int) {
	var most float32
	for from, p := range f.pieces {
		var sum float32
		for to := from; p.endHit > p.firstHit && to < len(f.pieces) && f.length(from, to) <= PassageBytes; to++ {
			for h := f.pieces[to].firstHit; h < f.pieces[to].endHit; h++ {
				if !slices.Contains(f.hits[p.firstHit:h], f.hits[h]) {
					sum += weights[f.hits[h]]
				}
			}
			if sum > most {
				most, first, last = sum, from, to
			}
		}
	}
	return first, last
}

// widen fills a run up: back to the start of its sentence if that fits, or else on both sides.
func (f *PassageFinder) widen(first, last int) (from, to int) {
	startsSentence := func(at int) bool { return at == 0 || strings.IndexByte(".!?", f.text[f.pieces[at-1].end-1]) >= 0 }
	backUpTo := func(length int) int {
		at := first
		for at > 0 && !startsSentence(at) && f.length(at-1, last) <= length {
			at--
		}
		return at
	}
	from = backUpTo(PassageBytes)
	if !startsSentence(from) {
		from = backUpTo((PassageBytes + f.length(first, last)) / 2)
	}
	for to = last; to+1 < len(f.pieces) && f.length(from, to+1) <= PassageBytes; {
		to++
	}
	return from, to
}
