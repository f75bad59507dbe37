//go:build (!amd64 && !arm64) || purego

package kernels

import "github.com/sivf-go/kmeans/internal/raw"

func assembled() []Set { return nil }

func (Set) scan(scores []float32, terms []int32, values []float32, f *raw.InvertedFile, e extent) {
	scanGeneric(scores, terms, values, f, e)
}

func (Set) best(scores []float32) int { return bestGeneric(scores) }

func (Set) verify(out []Sums, spans []Span, terms []int32, values []float32, p *raw.Panel) {
	verifyGeneric(out, spans, terms, values, p)
}

func (Set) pack(lines []uint16, weights []uint8, spans []Span, scales []float32, terms []int32, values []float32, own uint32) {
	packGeneric(lines, weights, spans, scales, terms, values, own)
}

func (Set) bound(masks []uint64, margins []uint16, limits []int16, ends []uint32, start uint32,
	lines []uint16, weights []uint8, m *raw.Maxima,
) {
	boundGeneric(masks, margins, limits, ends, start, lines, weights, m)
}

func (Set) dot(out []float32, spans []Span, terms []int32, values, dense []float32) {
	dotGeneric(out, spans, terms, values, dense)
}

func (Set) drift(out []float32, spans []Span, groups []uint8, terms []int32, values []float32, c *raw.Changes) {
	driftGeneric(out, spans, groups, terms, values, c)
}

func (Set) propose(out []Shortlist, spans []Span, terms []int32, values []float32, l *raw.Leaders, t *Tally) {
	proposeGeneric(out, spans, terms, values, l, t)
}

func (Set) draw(out []int32, spans []Span, tickets []Ticket, terms []int32, values []float32, t *raw.Totals, noise []float32) {
	drawGeneric(out, spans, tickets, terms, values, t, noise)
}

func (Set) fold(folded []byte, marks []Marks, text []byte) { foldGeneric(folded, marks, text) }
