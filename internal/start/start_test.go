package start

import (
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/search"
)

func matrixOf(rows ...[]float32) *csr.Matrix {
	m := &csr.Matrix{Cols: len(rows[0])}
	for _, values := range rows {
		m.Append([]int32{0, 1, 2, 3}[:len(values)], values)
	}
	return m
}

func makerOf(m *csr.Matrix, weights []float64, k int) maker {
	config, _ := search.NewConfig("auto", search.Auto, 2)
	return maker{Data: cluster.NewData(m, cluster.NewWeights(weights, nil), false, 2, nil), k: k, config: config}
}

func TestCover(t *testing.T) {
	fruit := matrixOf([]float32{0.8, 0.6, 0}, []float32{0.6, 0.8, 0}, []float32{1, 0, 0}, []float32{0, 0, 1})
	for name, c := range map[string]struct {
		m       *csr.Matrix
		weights []float64
		k       int
		want    []int32
	}{
		"the package comment":  {fruit, nil, 2, []int32{0, 0, 0, 1}},
		"an uncovered row":     {fruit, nil, 1, []int32{0, 0, 0, -1}},
		"a heavy row":          {fruit, []float64{1, 1, 1, 9}, 1, []int32{-1, -1, -1, 0}},
		"more than the terms":  {fruit, nil, 4, []int32{3, 2, 0, 1}},
		"signs are told apart": {matrixOf([]float32{1}, []float32{-1}, []float32{-2}), nil, 2, []int32{1, 0, 0}},
	} {
		if got := makerOf(c.m, c.weights, c.k).cover().Labels; !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestSeedsGiveDifferentStarts(t *testing.T) {
	m := csr.Synthetic{Terms: 2000, Length: 10, Topics: 200}.Matrix(2000)
	for _, kind := range []Kind{Auto, Cover} {
		var sizes [2][]int
		for seed := range sizes {
			from := makerOf(m, nil, 100)
			sizes[seed] = make([]int, 101)
			for _, label := range Make(t.Context(), from.Data, Options{Kind: kind, K: 100, Seed: uint64(seed), Search: from.config}).Labels {
				sizes[seed][label+1]++
			}
			slices.Sort(sizes[seed]) // so that another numbering of the same clusters does not count
		}
		if slices.Equal(sizes[0], sizes[1]) {
			t.Errorf("%s: two seeds give clusters of the same sizes", kind)
		}
	}
}

func TestTermsCarrySparseRowsButNotDenseOnes(t *testing.T) {
	for want, corpus := range map[bool]csr.Synthetic{true: {Terms: 2000, Length: 10, Topics: 200}, false: {Terms: 30, Length: 200}} {
		m := makerOf(corpus.Matrix(400), nil, 10)
		if got := m.termsCarry(m.Fetch(m.draw(m.k+probes, 0, nil))); got != want {
			t.Errorf("%+v: got %t", corpus, got)
		}
	}
}

func TestMergingJoinsTheMostAlike(t *testing.T) {
	m := makerOf(matrixOf([]float32{1, 0, 0, 0}, []float32{0, 0, 1, 0}, []float32{2, 1, 0, 0}, []float32{0, 0, 1, 1}, []float32{3, 2, 0, 0}), nil, 2)
	p := cluster.NewPartition(m.Data, 5)
	p.MoveTo([]int32{0, 1, 2, 3, 4})
	if got, want := m.merged(p), []int32{0, 1, 0, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
