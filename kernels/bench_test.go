package kernels

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/synth"
	"github.com/sivf-go/kmeans/layout"
)

const benchTerms = 100_000

// bandwidth is the bytes a second that one core reads from far beyond its caches.
var bandwidth = sync.OnceValue(func() (best float64) {
	memory := bytes.Repeat([]byte{1}, 512<<20)
	for range 3 {
		began := time.Now()
		if bytes.IndexByte(memory, 0) < 0 {
			best = max(best, float64(len(memory))/time.Since(began).Seconds())
		}
	}
	return best
})

// zipfVectors are unit vectors with the lengths and list lengths of real text:
// about 30 draws for a row, and 1,000 for a centroid.
func zipfVectors(n, draws int) (vectors []layout.Vector, all *csr.Matrix) {
	var unit csr.Unit
	unit.Scale(synth.Corpus{Terms: benchTerms, Length: draws, Topics: n, Seed: uint64(draws)}.Matrix(n), true, 1)
	for i := range n {
		terms, values := unit.Row(i)
		vectors = append(vectors, layout.Vector{Terms: terms, Values: values})
	}
	return vectors, &unit.Matrix
}

// perSet times body, which moves the given bytes. Above 100% of memory
// bandwidth, a kernel is being fed by the caches.
func perSet(b *testing.B, name string, moved int, body func(Set)) {
	for _, set := range Available() {
		b.Run(name+"/set="+set.String(), func(b *testing.B) {
			b.SetBytes(int64(moved))
			for b.Loop() {
				body(set)
			}
			b.ReportMetric(100*float64(moved*b.N)/b.Elapsed().Seconds()/bandwidth(), "bandwidth-%")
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
		perSet(b, fmt.Sprint("k=", k), moved, func(set Set) {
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
		perSet(b, fmt.Sprint("k=", k), 4*k, func(set Set) { set.Best(scores) })
	}
}

func BenchmarkVerify(b *testing.B) {
	centroids, _ := zipfVectors(layout.Lanes, 1000)
	var panel layout.Panel
	check(b, panel.Load(benchTerms, centroids, nil))
	for _, draws := range []int{35, 500} {
		_, all := zipfVectors(256, draws)
		spans, out := make([]Span, 256), make([]Sums, 256)
		for i := range spans {
			spans[i] = Span{all.Offsets[i], all.Offsets[i+1]}
		}
		perSet(b, fmt.Sprint("draws=", draws), (8+64)*len(all.Values), func(set Set) {
			_ = set.Verify(out, &panel, layout.Vector{Terms: all.Indices, Values: all.Values}, spans)
		})
	}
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
	perSet(b, "draws=35", 8*len(all.Values), func(set Set) { pack(set, &batch, 1<<15, rows) })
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
	perSet(b, "draws=35", (3+64)*len(all.Values), func(set Set) { _ = set.Bound(masks, margins, table, &batch, limits) })
}
