package csr

import (
	"math"
	"math/rand/v2"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Synthetic describes rows for tests and benchmarks: topical, Zipf-distributed
// term counts with an idf-like weight. A row depends on the seed and its number
// alone, so a smaller matrix is the start of a larger one.
type Synthetic struct {
	Terms  int
	Length int // draws a row, on average; repeats merge
	Topics int // 0 for no cluster structure
	Signed bool
	Seed   uint64
}

const (
	topicShare = 0.4 // of a row's draws come from its topic
	topicTerms = 200
)

// Row returns row i, in the memory of row.
func (c Synthetic) Row(i int, row []Entry[int32]) []Entry[int32] {
	random := rand.NewPCG(c.Seed, machine.Mix(0, uint64(i)))
	// n^u has density 1/x: Zipf's law.
	zipf := func(n int, bits uint64) int { return int(math.Pow(float64(n+1), machine.Uniform(bits))) - 1 }
	topic := machine.Mix(c.Seed, random.Uint64()%uint64(max(c.Topics, 1)))
	row = row[:0]
	for range c.Length/2 + int(random.Uint64()%uint64(c.Length)) + 1 {
		term := zipf(c.Terms, random.Uint64())
		if c.Topics > 0 && machine.Uniform(random.Uint64()) < topicShare {
			// A topic's own terms come from the rarer half of the Zipf curve.
			term = zipf(c.Terms, machine.Mix(topic, uint64(zipf(topicTerms, random.Uint64())))|1<<63)
		}
		weight := float64(float32(machine.Log(float64(term + 2))))
		if c.Signed && machine.Mix(topic, uint64(term))%3 == 0 {
			weight = -weight
		}
		row = append(row, Entry[int32]{Index: int32(term), Value: weight})
	}
	return Tidy(row)
}

// Matrix returns the first n rows.
func (c Synthetic) Matrix(n int) *Matrix {
	m := &Matrix{Cols: c.Terms}
	var row []Entry[int32]
	for i := range n {
		row = c.Row(i, row)
		m.AppendEntries(row)
	}
	return m
}
