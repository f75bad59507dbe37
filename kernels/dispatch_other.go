//go:build !amd64 || purego

package kernels

import "github.com/sivf-go/kmeans/internal/raw"

func highestLevel() level { return generic }

func (Set) scan(scores []float32, terms []int32, values []float32, f *raw.InvertedFile, e extent) {
	scanGeneric(scores, terms, values, f, e)
}

func (Set) best(scores []float32) int { return bestGeneric(scores) }

func (Set) verify(out []Sums, spans []Span, terms []int32, values []float32, p *raw.Panel) {
	verifyGeneric(out, spans, terms, values, p)
}

func (Set) pack(lines []uint16, weights []uint8, terms []int32, values []float32, scale float32, own uint32) {
	packGeneric(lines, weights, terms, values, scale, own)
}

func (Set) bound(masks []uint64, margins []uint16, limits []int16, ends []uint32, start uint32,
	lines []uint16, weights []uint8, m *raw.Maxima,
) {
	boundGeneric(masks, margins, limits, ends, start, lines, weights, m)
}
