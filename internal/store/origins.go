package store

import (
	"fmt"
	"sort"
)

// This file has what a dataset keeps of its input beside the rows.

// SampledText is the start of a document.
type SampledText struct {
	Row  int32  // of the dataset's matrix
	Hash uint32 // The lower it is, the smaller a sample has the document.
	Text string
}

// Token is a word of a text.
type Token struct {
	Key        uint64 // equal for words that count as one term
	Start, End int32
}

// Tokenizer finds the words of texts, as the dataset's reader did. It serves one goroutine.
type Tokenizer interface {
	// AppendTokens appends all words, also the words that are no terms.
	AppendTokens(tokens []Token, text string) []Token
	// IsFiller reports whether a word says nothing by itself.
	IsFiller(word string) bool
	// IsCut reports whether a word is of a script whose terms are parts of words.
	IsCut(word string) bool
	// MayPart reports whether a word may end or begin at a place in a text.
	MayPart(text string, at int) bool
	// Twin returns a tokenizer for another goroutine.
	Twin() Tokenizer
}

// TextSample is some of a dataset's documents, in which the names of clusters find their phrases.
type TextSample struct {
	Texts     []SampledText
	Tokenizer Tokenizer // nil unless the rows are documents
}

// Places tells where people see each row of an input. Rows are numbered across ranks.
type Places struct {
	Files []FileStart
	Skips []Skip
}

// FileStart is the first row of a file.
type FileStart struct {
	Row     int64
	Name    string
	Unit    string // what the file is counted in, such as "line"
	Skipped int64  // in all earlier files
}

// Skip is a row that comes after lines which are no rows, such as a header.
type Skip struct {
	Row   int64
	Total int64 // of such lines, in all files up to it
}

// Of returns a row's place, such as "row 12" or "b.txt, line 3", or "" if there is none.
func (p *Places) Of(row int64) string {
	files := sort.Search(len(p.Files), func(i int) bool { return p.Files[i].Row > row })
	if files == 0 {
		return ""
	}
	file, skipped := p.Files[files-1], int64(0)
	if skips := sort.Search(len(p.Skips), func(i int) bool { return p.Skips[i].Row > row }); skips > 0 {
		skipped = p.Skips[skips-1].Total
	}
	place := fmt.Sprint(file.Unit, " ", 1+row-file.Row+skipped-file.Skipped)
	if len(p.Files) > 1 {
		return file.Name + ", " + place
	}
	return place
}
