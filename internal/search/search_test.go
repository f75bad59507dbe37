package search_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/synth"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

var algorithms = []search.Algorithm{search.Auto, search.Scan, search.Block, search.Dense}

// similarities is brute force: every row against every centroid, made dense.
func similarities(rows *csr.Matrix, dim int, centroids []layout.Vector, visit func(row int, cluster int32, similarity float32)) {
	dense := make([]float32, dim)
	for c, centroid := range centroids {
		for h, term := range centroid.Terms {
			dense[term] = centroid.Values[h]
		}
		for i := range rows.Rows() {
			terms, values := rows.Row(i)
			var sum float32
			for h, term := range terms {
				sum += float32(values[h] * dense[term])
			}
			if len(terms) > 0 {
				visit(i, int32(c), sum)
			}
		}
		for _, term := range centroid.Terms {
			dense[term] = 0
		}
	}
}

// brute is a fit.Method that shares no logic with the searcher.
type brute struct {
	rows   *csr.Unit
	labels []int32
	scores []float32
}

func (b *brute) Reset(rows *csr.Unit, _ []int32) { b.rows = rows }
func (b *brute) Search(context.Context)          {}
func (b *brute) Best(row int) (int32, float32)   { return b.labels[row], b.scores[row] }

func (b *brute) Set(dim int, centroids []layout.Vector, _ []int32, gains *search.Gains) {
	b.labels, b.scores = slices.Repeat([]int32{-1}, b.rows.Rows()), make([]float32, b.rows.Rows())
	similarities(&b.rows.Matrix, dim, centroids, func(i int, c int32, score float32) {
		if gains != nil {
			score = search.Score(gains, i, c, score)
		}
		if c == 0 || score > b.scores[i] {
			b.labels[i], b.scores[i] = c, score
		}
	})
}

type pair struct {
	label int32
	score float32
}

// recorder notes every row's result at every iteration.
type recorder struct {
	fit.Method
	n     int
	steps [][]pair
}

func (r *recorder) Search(ctx context.Context) {
	r.Method.Search(ctx)
	step := make([]pair, r.n)
	for i := range step {
		step[i].label, step[i].score = r.Best(i)
	}
	r.steps = append(r.steps, step)
}

func record(t *testing.T, m *csr.Matrix, o fit.Options, method fit.Method) ([][]pair, *csr.Matrix) {
	t.Helper()
	r := &recorder{Method: method, n: m.Rows()}
	o.Method = r
	result, err := fit.Fit(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return r.steps, result.Centroids
}

// rewrite returns n rows of a corpus with each value changed.
func rewrite(c synth.Corpus, n int, value func(r *rand.Rand) float32) *csr.Matrix {
	m, r := c.Matrix(n), rand.New(rand.NewPCG(1, 2))
	for h := range m.Values {
		m.Values[h] = value(r)
	}
	return m
}

func withDuplicatesAndEmpties() *csr.Matrix {
	base, m := synth.Corpus{Terms: 80, Length: 4, Topics: 9}.Matrix(90), &csr.Matrix{Cols: 80}
	for i := range 500 {
		if m.Append(base.Row(i * i % 89)); i%50 == 0 {
			m.Append(nil, nil)
		}
	}
	return m
}

func withLongRows() *csr.Matrix {
	m := synth.Corpus{Terms: 100_000, Length: 1, Topics: 5}.Matrix(80)
	row := make([]csr.Entry[int32], 100_000)
	for copies := range 3 {
		for h := range row {
			row[h] = csr.Entry[int32]{Index: int32(h), Value: float64(1 + h%(2+copies/2))}
		}
		m.AppendEntries(row)
	}
	return m
}

func TestEveryIterationEqualsBruteForce(t *testing.T) {
	cases := map[string]struct {
		m *csr.Matrix
		k int
	}{
		"topical":      {synth.Corpus{Terms: 2000, Length: 14, Topics: 60}.Matrix(1200), 101},
		"two tiles":    {synth.Corpus{Terms: 3000, Length: 5, Topics: 500}.Matrix(1700), 1030},
		"no structure": {synth.Corpus{Terms: 300, Length: 12}.Matrix(500), 35},
		"signed":       {synth.Corpus{Terms: 40, Length: 6, Topics: 30, Signed: true}.Matrix(400), 19},
		"one cluster":  {synth.Corpus{Terms: 40, Length: 6, Signed: true}.Matrix(50), 1},
		"ties":         {rewrite(synth.Corpus{Terms: 30, Length: 2}, 500, func(*rand.Rand) float32 { return 1 }), 40},
		"saturation":   {rewrite(synth.Corpus{Terms: 150, Length: 400}, 200, func(r *rand.Rand) float32 { return 1 + r.Float32()/99 }), 33},
		"tiny values": {rewrite(synth.Corpus{Terms: 200, Length: 6}, 300, func(r *rand.Rand) float32 {
			return float32(math.Ldexp(1, -r.IntN(149)))
		}), 50},
		"duplicates": {withDuplicatesAndEmpties(), 50},
		"long rows":  {withLongRows(), 18},
	}
	for name, c := range cases {
		for variant, o := range []fit.Options{{KeepEmpty: true}, {Refine: true}, {Refine: true, Start: fit.Partition}} {
			t.Run(fmt.Sprint(name, variant), func(t *testing.T) {
				if o.K, o.MaxIter, o.Search.Threads = c.k, 25, 1; variant == 2 {
					for i := range c.m.Rows() {
						o.Weights = append(o.Weights, [...]float64{1, 0.3, 2, 7, 0, 1e-6}[i%6])
					}
				}
				compareWithBruteForce(t, c.m, o)
			})
		}
	}
}

func compareWithBruteForce(t *testing.T, m *csr.Matrix, o fit.Options) {
	want, centroids := record(t, m, o, &brute{})
	run := 0
	for _, set := range kernels.Available() {
		for _, algorithm := range algorithms {
			if run++; algorithm.Check(o.K) != nil {
				continue
			}
			// Tiny caches force several tiles of the inverted file.
			caches := []layout.Caches{layout.DetectCaches(), {L1: 256}}[run/2%2]
			o.Search = search.Config{Kernels: set, Algorithm: algorithm, Threads: []int{1, 2, 7}[run%3], Caches: caches, PlainICP: run%8 == 6}
			got, gotCentroids := record(t, m, o, search.NewSearcher(search.NewIndex(o.Search)))
			for step := range want {
				if !slices.Equal(got[step], want[step]) {
					t.Fatalf("%+v: iteration %d differs", o.Search, step+1)
				}
			}
			if !reflect.DeepEqual(gotCentroids, centroids) {
				t.Fatalf("%+v: the centroids differ", o.Search)
			}
		}
	}
}

func TestAssignerEqualsBruteForce(t *testing.T) {
	for _, size := range []struct{ k, rows int }{{3, 40}, {200, 1}, {200, 300}, {66_001, 20}} {
		var rows, all csr.Unit
		queries := synth.Corpus{Terms: 5000, Length: 6, Topics: 50, Signed: size.k == 3}.Matrix(size.rows)
		rows.Scale(queries, false, 1)
		all.Scale(synth.Corpus{Terms: 5000, Length: 6, Topics: 50, Seed: 1}.Matrix(size.k), false, 1)
		// The second set differs in its last centroid, which becomes a query.
		second, vectors := &csr.Matrix{Cols: 5000}, make([]layout.Vector, size.k)
		for c := range vectors {
			if vectors[c].Terms, vectors[c].Values = all.Row(c); c == size.k-1 {
				vectors[c].Terms, vectors[c].Values = rows.Row(0)
			}
			second.Append(vectors[c].Terms, vectors[c].Values)
		}
		want := make([][]pair, size.rows)
		similarities(&rows.Matrix, 5000, vectors, func(i int, c int32, score float32) {
			at := len(want[i])
			for at > 0 && want[i][at-1].score < score {
				at--
			}
			want[i] = slices.Insert(want[i], at, pair{c, score})[:min(len(want[i])+1, 3)]
		})
		for _, algorithm := range algorithms {
			if algorithm.Check(size.k) == nil {
				checkAssigner(t, algorithm, &all.Matrix, second, queries, want)
			}
		}
	}
}

func checkAssigner(t *testing.T, algorithm search.Algorithm, first, second, queries *csr.Matrix, want [][]pair) {
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	config, err := search.NewConfig("auto", algorithm, 2)
	must(err)
	a, err := search.NewAssigner(first, config)
	must(err)
	for round, n := range []int{1, 1, 3} {
		clusters, scores := make([]int32, n*len(want)), make([]float32, n*len(want))
		if must(a.Top(t.Context(), queries, false, n, clusters, scores)); round == 0 {
			must(a.Update(second, []int32{int32(second.Rows() - 1)}))
			continue
		}
		for at, cluster := range clusters {
			if got := (pair{cluster, scores[at]}); got != want[at/n][at%n] {
				t.Fatalf("%s, k = %d: place %d of row %d is %v, want %v", algorithm, second.Rows(), at%n, at/n, got, want[at/n])
			}
		}
	}
}

func TestScoresAreHartigans(t *testing.T) {
	// The sum (3, 0), and the row (0.6, 0.8) with weight 0.5.
	g := &search.Gains{Norms: []float64{3, 3}, Labels: []int32{0}, Weights: []float64{0.5}}
	for c, want := range []float64{(3 - math.Hypot(2.7, 0.4)) / 0.5, (math.Hypot(3.3, 0.4) - 3) / 0.5} {
		if got := search.Score(g, 0, int32(c), 0.6); math.Abs(float64(got)-want) > 1e-6 {
			t.Errorf("cluster %d: got %v, want %v", c, got, want)
		}
	}
}
