package corpus

import (
	"bytes"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Names need phrases before any second read, since the annotated table has them. So the first read keeps a
// sample of the text. It goes by a hash of each document, which depends on neither threads nor ranks.

const (
	// The sample has about sampleBytes, or leastSampled of the documents if that is more.
	sampleBytes, leastSampled = 4 << 20, 1.0 / 16
	// sampledBytes of a document are kept.
	sampledBytes = 2 << 10
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// textSampler keeps every document that the sample may turn out to have.
type textSampler struct {
	texts     []store.SampledText
	bytes     int64 // of all that were offered
	thinnedAt int64
	keepsAll  bool // since terms that are no words cannot name a cluster which the sample misses
}

// sampleOf returns the part of a document that a sample would keep, and its hash.
func sampleOf(document []byte) (text []byte, hash uint32) {
	text = bytes.TrimSpace(document)
	if len(text) > sampledBytes {
		text = text[:sampledBytes]
		if blank := bytes.LastIndexByte(text, ' '); blank > sampledBytes/2 {
			text = text[:blank]
		}
	}
	return text, uint32(machine.Mix(0, uint64(crc32.Checksum(text, castagnoli))))
}

// has reports whether a hash is in the sample of so many bytes. The more they are, the fewer hashes are.
func (s *textSampler) has(hash uint32, bytes int64) bool {
	return s.keepsAll || float64(hash) < max(sampleBytes/float64(bytes), leastSampled)*(1<<32)
}

func (s *textSampler) offer(row int, text []byte, hash uint32) {
	const overhead = 32
	s.bytes += int64(len(text)) + overhead
	if s.has(hash, s.bytes) {
		s.texts = append(s.texts, store.SampledText{Row: int32(row), Hash: hash, Text: strings.ToValidUTF8(string(text), "")})
	}
	if s.bytes > 2*s.thinnedAt {
		s.thin(s.bytes)
	}
}

// thin drops the documents that a sample of some bytes lacks.
func (s *textSampler) thin(bytes int64) {
	s.texts = slices.DeleteFunc(s.texts, func(text store.SampledText) bool { return !s.has(text.Hash, bytes) })
	s.thinnedAt = bytes
}

// takeSample returns this rank's part of the sample. Collective.
func (b *builder) takeSample() store.TextSample {
	_, all := ranks.Place(b.group, int(b.sampler.bytes))
	b.sampler.thin(all)
	fillers := b.stopWords
	if b.CharNgrams > 0 && fillers == nil {
		fillers = words.StopWords("english")
	}
	prototype := words.Tokenizer{Language: b.Stem, StopWords: b.spelling.SetOf(fillers), NoNumbers: b.NoNumbers, Splitter: b.newSplitter()}
	return store.TextSample{Texts: b.sampler.texts, NewTokenizer: func() store.Tokenizer { return new(prototype) }}
}
