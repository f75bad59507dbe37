package collect

import (
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/internal/store"
)

// The sample has about sampleBytes, or leastSampled of the documents if that is more.
const sampleBytes, leastSampled = 4 << 20, 1.0 / 16

// TextSampler keeps every document that a sample of the text may turn out to have.
//
// Names need phrases before any second read, since the annotated table has them. So the first read keeps
// this sample. It goes by a hash of each document, which depends on neither threads nor ranks.
type TextSampler struct {
	KeepsAll bool  // for terms that are no words, which cannot name a cluster that the sample misses
	Bytes    int64 // of all documents that were offered

	texts     []store.SampledText
	thinnedAt int64
}

// has reports whether a hash is in the sample of so many bytes. The more they are, the fewer hashes are.
func (s *TextSampler) has(hash uint32, bytes int64) bool {
	return s.KeepsAll || float64(hash) < max(sampleBytes/float64(bytes), leastSampled)*(1<<32)
}

func (s *TextSampler) offer(row int, note *count.Note) {
	const overhead = 32
	s.Bytes += int64(len(note.Sampled)) + overhead
	if s.has(note.Hash, s.Bytes) {
		text := note.Sampled
		if len(text) < len(note.Text) { // It may have been cut within a character.
			text = strings.ToValidUTF8(text, "")
		}
		s.texts = append(s.texts, store.SampledText{Row: int32(row), Hash: note.Hash, Text: strings.Clone(text)})
	}
	if s.Bytes > 2*s.thinnedAt {
		s.Thin(s.Bytes)
	}
}

// Thin drops the documents that the sample of an input of so many bytes lacks, and returns the others.
func (s *TextSampler) Thin(bytes int64) []store.SampledText {
	s.texts = slices.DeleteFunc(s.texts, func(text store.SampledText) bool { return !s.has(text.Hash, bytes) })
	s.thinnedAt = bytes
	return s.texts
}
