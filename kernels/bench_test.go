package kernels

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

const benchTerms = 100_000

// limit is a cache that a kernel's data is laid out to stay in. The kernel is held
// against the rate at which one core can read that cache.
type limit struct {
	name string
	rate func() float64 // in bytes a second
}

var (
	fromL1 = limit{"L1", readingRate(layout.DetectCaches().L1 / 2)}
	fromL2 = limit{"L2", readingRate(layout.DetectCaches().L2 / 2)}
)

// readingRate measures, once, how fast a buffer of the given size is read over and
// over. Comparing two halves is the standard library's fastest way to read.
func readingRate(size int) func() float64 {
	return sync.OnceValue(func() (best float64) {
		const bytesToRead = 1 << 30
		buffer := machine.Aligned[byte](size)
		for at := range buffer {
			buffer[at] = 1 // Untouched pages would all be the same one.
		}
		for range 5 {
			began, read := time.Now(), 0
			for read < bytesToRead && bytes.Equal(buffer[:size/2], buffer[size/2:]) {
				read += size
			}
			best = max(best, float64(read)/time.Since(began).Seconds())
		}
		return best
	})
}

// zipfVectors are unit vectors with the lengths and list lengths of real text:
// about 30 draws for a row, and 1,000 for a centroid.
func zipfVectors(n, draws int) (vectors []layout.Vector, all *csr.Matrix) {
	var unit csr.Unit
	unit.Scale(csr.Synthetic{Terms: benchTerms, Length: draws, Topics: n, Seed: uint64(draws)}.Matrix(n), true, 1)
	for i := range n {
		terms, values := unit.Row(i)
		vectors = append(vectors, layout.Vector{Terms: terms, Values: values})
	}
	return vectors, &unit.Matrix
}

// perSet times body, which reads the given bytes of rows and tables, and reports that
// as a share of a limit.
func perSet(b *testing.B, name string, held limit, moved int, body func(Set)) {
	for _, set := range Available() {
		b.Run(name+"/limit="+held.name+"/set="+set.String(), func(b *testing.B) {
			b.SetBytes(int64(moved))
			for b.Loop() {
				body(set)
			}
			b.ReportMetric(100*float64(moved*b.N)/b.Elapsed().Seconds()/held.rate(), "limit-%")
		})
	}
}

func BenchmarkScan(b *testing.B) {
	rows, all := zipfVectors(256, 35)
	for _, k := range []int{200, 2000} {
		centroids, _ := zipfVectors(k, 1000)
		var file layout.InvertedFile
		check(b, file.Build(benchTerms, centroids, nil, 1))
		lengths, moved, scores := make([]int, benchTerms), 0, layout.NewScores(file.Slots())
		for _, centroid := range centroids {
			for _, term := range centroid.Terms {
				lengths[term]++
			}
		}
		for _, term := range all.Indices {
			moved += min(8*lengths[term], 4*k) // the smaller of the two ways to store a list
		}
		perSet(b, fmt.Sprint("k=", k), fromL2, moved, func(set Set) {
			for _, row := range rows {
				_ = set.Scan(scores, &file, row, Front)
			}
		})
	}
}

func BenchmarkBest(b *testing.B) {
	for _, k := range []int{200, 2000} {
		scores := layout.NewScores(k)
		scores[k/2] = 1
		perSet(b, fmt.Sprint("k=", k), fromL1, 4*k, func(set Set) { set.Best(scores) })
	}
}

func spansOf(m *csr.Matrix) (rows layout.Vector, spans []Span) {
	for i := range m.Rows() {
		spans = append(spans, Span{m.Offsets[i], m.Offsets[i+1]})
	}
	return layout.Vector{Terms: m.Indices, Values: m.Values}, spans
}

func BenchmarkDot(b *testing.B) {
	centroids, _ := zipfVectors(1, 10_000)
	dense := make([]float32, benchTerms)
	for h, term := range centroids[0].Terms {
		dense[term] = centroids[0].Values[h]
	}
	for _, draws := range []int{35, 500} {
		_, all := zipfVectors(256, draws)
		rows, spans := spansOf(all)
		out := make([]float32, len(spans))
		perSet(b, fmt.Sprint("draws=", draws), fromL2, (8+4)*len(all.Values), func(set Set) { _ = set.Dot(out, dense, rows, spans) })
	}
}

func BenchmarkDrift(b *testing.B) {
	_, all := zipfVectors(4096, 35)
	rows, spans := spansOf(all)
	table, err := layout.NewChanges(layout.DetectCaches().MaximaLines(benchTerms) / 2)
	check(b, err)
	table.Reset(1e-4)
	out, groups := make([]float32, len(spans)), make([]uint8, len(spans))
	perSet(b, "draws=35", fromL2, (8+64)*len(all.Values), func(set Set) { _ = set.Drift(out, table, rows, spans, groups) })
}

func BenchmarkPropose(b *testing.B) {
	centroids, _ := zipfVectors(2000, 1000)
	var table layout.Leaders
	check(b, table.Build(benchTerms, centroids, false, 1))
	for _, draws := range []int{35, 500} {
		_, all := zipfVectors(1024, draws)
		rows, spans := spansOf(all)
		out, tally := make([]Shortlist, len(spans)), new(Tally)
		perSet(b, fmt.Sprint("draws=", draws), fromL2, (8+64)*len(all.Values), func(set Set) { _ = set.Propose(out, &table, tally, rows, spans) })
	}
}

func BenchmarkVerify(b *testing.B) {
	centroids, _ := zipfVectors(layout.Lanes, 1000)
	var panel layout.Panel
	check(b, panel.Load(benchTerms, centroids, nil))
	for _, draws := range []int{35, 500} {
		_, all := zipfVectors(256, draws)
		rows, spans := spansOf(all)
		out := make([]Sums, len(spans))
		perSet(b, fmt.Sprint("draws=", draws), fromL2, (8+64)*len(all.Values), func(set Set) {
			_ = set.Verify(out, &panel, rows, spans)
		})
	}
}

func BenchmarkDraw(b *testing.B) {
	const terms = 2000
	all := csr.Synthetic{Terms: terms, Length: 35, Topics: 50}.Matrix(4096)
	rows, spans := spansOf(all)
	out, tickets, noise := make([]int32, len(spans)), make([]Ticket, len(spans)), make([]float32, 128)
	for _, k := range []int{16, 112} {
		totals, err := layout.NewTotals(terms, k)
		check(b, err)
		for i := range spans {
			check(b, totals.Add(i%k, 1, all.Vector(i), 0))
			tickets[i] = Ticket{Own: int32(i % k), Square: 1000, Listed: 1000}
		}
		perSet(b, fmt.Sprint("k=", k), fromL2, (8+4*k)*len(all.Values), func(set Set) { _ = set.Draw(out, totals, rows, spans, tickets, noise) })
	}
}

func BenchmarkFold(b *testing.B) {
	text := bytes.Repeat([]byte("Sixty-four bytes of Text, with 2 numbers (1 naïve) and blanks. "), 128)
	folded, marks := make([]byte, len(text)+64), make([]Marks, len(text)/64+1)
	perSet(b, "bytes=8192", fromL1, len(text), func(set Set) { _ = set.Fold(folded, marks, text) })
}

func pack(set Set, batch *Batch, lines int, rows []layout.Vector) {
	batch.Reset(lines)
	for _, row := range rows {
		_ = set.Pack(batch, row, MaxWeight)
	}
}

func BenchmarkPack(b *testing.B) {
	rows, all := zipfVectors(4096, 35)
	var batch Batch
	perSet(b, "draws=35", fromL2, 8*len(all.Values), func(set Set) { pack(set, &batch, 1<<15, rows) })
}

func BenchmarkBound(b *testing.B) {
	rows, all := zipfVectors(4096, 35)
	centroids, _ := zipfVectors(layout.Blocks*layout.Lanes, 1000)
	lines := layout.DetectCaches().MaximaLines(benchTerms)
	table, err := layout.NewMaxima(lines)
	check(b, err)
	for c, centroid := range centroids {
		check(b, table.Raise(c/layout.Lanes, centroid))
	}
	var batch Batch
	pack(Set{}, &batch, lines, rows)
	masks, margins, limits := make([]uint64, len(rows)), make([]uint16, len(rows)), slices.Repeat([]int16{10_000}, len(rows))
	perSet(b, "draws=35", fromL2, (3+64)*len(all.Values), func(set Set) { _ = set.Bound(masks, margins, table, &batch, limits) })
}
