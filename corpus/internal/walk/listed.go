package walk

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// This file has the passes through things that are listed in memory.

// listed returns a pass through n things. fill gives a block the things from lo to hi, which are at most step.
func listed(threads, n, step int, fill func(b *Block, lo, hi int)) Pass {
	return func(ctx context.Context, steps Steps) error {
		next := 0
		p := pipeline{threads: min(threads, 1+n/step), window: everyRecord, steps: steps}
		p.take = func(_ int, b *Block) bool {
			lo, hi := next, min(next+step, n)
			next = hi
			if lo < hi {
				fill(b, lo, hi)
			}
			return lo < hi
		}
		return p.run(ctx, inTurn{})
	}
}

// Strings returns a pass through texts, which are a document each. Each column has a cell for each text, or is nil.
func Strings(threads int, texts []string, columns [][]string) Pass {
	size := 1
	for _, text := range texts {
		size += len(text)
	}
	// Blocks are about as large as a file's blocks, since workers wait for each other at the end of each.
	const mostTexts = 4096
	step := min(1+source.BlockBytes/(1+size/(1+len(texts))), mostTexts)
	return listed(threads, len(texts), step, func(b *Block, lo, hi int) {
		b.columns = columns
		for at := lo; at < hi; at++ {
			b.Records = append(b.Records, source.Record{Text: words.BytesOf(texts[at]), Number: int64(at)})
		}
		b.Done = float64(lo) / float64(len(texts))
	})
}

// Documents returns a pass through n documents that have been read before. It asks for each only once.
func Documents(threads, n int, document func(at int) Document) Pass {
	const documentsInBlock = 256
	return listed(threads, n, documentsInBlock, func(b *Block, lo, hi int) {
		b.Records, b.documents = make([]source.Record, hi-lo), nil
		for at := lo; at < hi; at++ {
			b.documents = append(b.documents, document(at))
		}
		b.Done = float64(lo) / float64(n)
	})
}

// Keep returns a lasting copy of this rank's records of a block that is being committed. It has their documents, unless the argument is nil.
func (b *Block) Keep(documents []Document) Block {
	b.Retain()
	kept := Block{Input: b.Input, Decoder: b.Decoder, documents: documents, Hi: b.Hi - b.Lo}
	kept.Records = slices.Clone(b.Records[b.Lo:b.Hi])
	if b.files != nil {
		kept.files = b.files[b.Lo:b.Hi]
	}
	return kept
}

// Held is the blocks of an input that cannot be read again.
type Held struct {
	blocks []Block
	Bytes  int // about the memory that they take
}

// Add holds this rank's records of a block that is being committed.
func (h *Held) Add(b *Block) {
	held := b.Keep(nil)
	for at := range held.Records {
		h.Bytes += held.Records[at].Size()
	}
	h.blocks = append(h.blocks, held)
}

// Again returns a pass through the blocks, which counts its rows from 0.
func (h Held) Again(threads int) Pass {
	pass := listed(threads, len(h.blocks), 1, func(b *Block, at, _ int) {
		held := &h.blocks[at]
		b.Input, b.Decoder, b.files = held.Input, held.Decoder, held.files
		b.Records = append(b.Records, held.Records...)
	})
	return func(ctx context.Context, steps Steps) error { return pass(ctx, steps.counted()) }
}
