package search_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sivf-go/kmeans/internal/assign"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/start"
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

func (b *brute) Set(dim int, centroids []layout.Vector, _ []int32) {
	b.labels, b.scores = slices.Repeat([]int32{-1}, b.rows.Rows()), make([]float32, b.rows.Rows())
	similarities(&b.rows.Matrix, dim, centroids, func(i int, c int32, score float32) {
		if c == 0 || score > b.scores[i] {
			b.labels[i], b.scores[i] = c, score
		}
	})
}

type pair struct {
	label int32
	score float32
}

// checked is a searcher whose every search is held against brute force.
type checked struct {
	*search.Searcher
	t       *testing.T
	brute   brute
	skipped int // rows, in all searches
}

func (c *checked) Reset(rows *csr.Unit, hints []int32) {
	c.Searcher.Reset(rows, hints)
	c.brute.Reset(rows, hints)
}

func (c *checked) Set(dim int, centroids []layout.Vector, changed []int32) {
	c.Searcher.Set(dim, centroids, changed)
	c.brute.Set(dim, centroids, changed)
}

func (c *checked) Search(ctx context.Context) {
	c.Searcher.Search(ctx)
	for i, want := range c.brute.labels {
		label, score := c.Best(i)
		_, searched := slices.BinarySearch(c.Report().Searched, int32(i))
		if label != want || searched && score != c.brute.scores[i] {
			c.t.Fatalf("%s: row %d (searched: %t) has %d at %v, want %d at %v", c.Report().Used, i, searched, label, score, want, c.brute.scores[i])
		}
		if !searched && want >= 0 {
			c.skipped++
		}
	}
}

// engines returns a configuration for each kernel set and algorithm.
func engines(k int) (configs []search.Config) {
	for _, set := range kernels.Available() {
		for _, algorithm := range algorithms {
			if run := len(configs) + 1; algorithm.Check(k) == nil {
				// Tiny caches force several tiles of the inverted file.
				caches := []layout.Caches{layout.DetectCaches(), {L1: 256}}[run/2%2]
				configs = append(configs, search.Config{
					Kernels: set, Algorithm: algorithm, Threads: []int{1, 2, 7}[run%3], Caches: caches,
				})
			}
		}
	}
	return configs
}

// rewrite returns n rows of a corpus with each value changed.
func rewrite(c csr.Synthetic, n int, value func(r *rand.Rand) float32) *csr.Matrix {
	m, r := c.Matrix(n), rand.New(rand.NewPCG(1, 2))
	for h := range m.Values {
		m.Values[h] = value(r)
	}
	return m
}

func withDuplicatesAndEmpties() *csr.Matrix {
	base, m := csr.Synthetic{Terms: 80, Length: 4, Topics: 9}.Matrix(90), &csr.Matrix{Cols: 80}
	for i := range 500 {
		if m.Append(base.Row(i * i % 89)); i%50 == 0 {
			m.Append(nil, nil)
		}
	}
	return m
}

// withFewSharedTerms has signed rows that share terms only with their neighbours.
func withFewSharedTerms() *csr.Matrix {
	m := &csr.Matrix{Cols: 2000}
	for i := range int32(1500) {
		m.Append([]int32{i, i + 1 + i%3}, []float32{1, float32(i%5) - 1.5})
	}
	return m
}

func withLongRows() *csr.Matrix {
	m := csr.Synthetic{Terms: 100_000, Length: 1, Topics: 5}.Matrix(80)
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
		"topical":      {csr.Synthetic{Terms: 2000, Length: 14, Topics: 60}.Matrix(1200), 101},
		"two tiles":    {csr.Synthetic{Terms: 3000, Length: 5, Topics: 500}.Matrix(1700), 1030},
		"no structure": {csr.Synthetic{Terms: 300, Length: 12}.Matrix(500), 35},
		"signed":       {csr.Synthetic{Terms: 40, Length: 6, Topics: 30, Signed: true}.Matrix(400), 19},
		"one cluster":  {csr.Synthetic{Terms: 40, Length: 6, Signed: true}.Matrix(50), 1},
		"ties":         {rewrite(csr.Synthetic{Terms: 30, Length: 2}, 500, func(*rand.Rand) float32 { return 1 }), 40},
		"saturation":   {rewrite(csr.Synthetic{Terms: 150, Length: 400}, 200, func(r *rand.Rand) float32 { return 1 + r.Float32()/99 }), 33},
		"tiny values": {rewrite(csr.Synthetic{Terms: 200, Length: 6}, 300, func(r *rand.Rand) float32 {
			return float32(math.Ldexp(1, -r.IntN(149)))
		}), 50},
		"duplicates":       {withDuplicatesAndEmpties(), 50},
		"few shared terms": {withFewSharedTerms(), 600},
		"many copies":      {withDuplicatesAndEmpties(), 300},
		"long rows":        {withLongRows(), 18},
	}
	for name, c := range cases {
		for variant, o := range []fit.Options{{KeepEmpty: true}, {Refine: true}, {Start: start.Partition}} {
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

// With few clusters of many terms, the workers load their panels together.
func TestManyThreadsOnLargePanelsEqualBruteForce(t *testing.T) {
	m := csr.Synthetic{Terms: 60_000, Length: 150, Topics: 30}.Matrix(4000)
	for _, threads := range []int{4, 24} {
		config := search.Config{Kernels: kernels.Available()[len(kernels.Available())-1], Algorithm: search.Block, Threads: threads, Caches: layout.DetectCaches()}
		method := func() fit.Method { return &checked{Searcher: search.NewSearcher(config, search.Eager), t: t} }
		if _, err := fit.Fit(t.Context(), m, fit.Options{K: 40, MaxIter: 4, Search: config, NewMethod: method}); err != nil {
			t.Fatal(err)
		}
	}
}

func compareWithBruteForce(t *testing.T, m *csr.Matrix, o fit.Options) {
	run := func(method func() fit.Method) *fit.Result {
		o.NewMethod = method
		result, err := fit.Fit(t.Context(), m, o)
		if err != nil {
			t.Fatal(err)
		}
		for i := range result.History {
			result.History[i].Seconds, result.History[i].Method = 0, ""
		}
		return result
	}
	want := run(func() fit.Method { return &brute{} })
	for turn, config := range engines(o.K) {
		policy := []search.Policy{search.Eager, search.Eager, search.Eager, search.Eager, search.Thrifty, search.Published, search.Eager}[turn%7]
		o.Search = config
		if got := run(func() fit.Method { return &checked{Searcher: search.NewSearcher(config, policy), t: t} }); !reflect.DeepEqual(got, want) {
			t.Fatalf("%+v: the result differs", o.Search)
		}
	}
}

func TestAssignerEqualsBruteForce(t *testing.T) {
	for _, size := range []struct{ k, rows int }{{3, 40}, {200, 1}, {200, 300}, {66_001, 20}} {
		var rows, all csr.Unit
		queries := csr.Synthetic{Terms: 5000, Length: 6, Topics: 50, Signed: size.k == 3}.Matrix(size.rows)
		rows.Scale(queries, false, 1)
		all.Scale(csr.Synthetic{Terms: 5000, Length: 6, Topics: 50, Seed: 1}.Matrix(size.k), false, 1)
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
	a, err := assign.NewAssigner(first, config)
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

func normal(r *rand.Rand) float32 { return float32(r.NormFloat64()) }

// stopsAfter is a context that ends once it has been asked often enough.
type stopsAfter struct {
	context.Context
	left atomic.Int64
}

func (c *stopsAfter) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// The race detector sees it if a cancelled query goes on to read a filter that a live one is building.
func TestCancelledQueriesBesideALiveOne(t *testing.T) {
	const n = 600
	config, _ := search.NewConfig("auto", search.Block, 2)
	centroids, rows := csr.Synthetic{Terms: 3000, Length: 30, Topics: 99}.Matrix(1100), csr.Synthetic{Terms: 3000, Length: 8, Topics: 99}.Matrix(n)
	a, err := assign.NewAssigner(centroids, config)
	if err != nil {
		t.Fatal(err)
	}
	query := func(ctx context.Context) []int32 {
		labels := make([]int32, n)
		_ = a.Top(ctx, rows, false, 1, labels, make([]float32, n))
		return labels
	}
	want := query(t.Context())
	for asks := range int64(20) {
		if err := a.Update(centroids, nil); err != nil {
			t.Fatal(err)
		}
		var cancelled sync.WaitGroup
		for range 3 {
			cancelled.Go(func() {
				ctx := &stopsAfter{Context: t.Context()}
				ctx.left.Store(asks)
				query(ctx)
			})
		}
		got := query(t.Context())
		cancelled.Wait()
		if !slices.Equal(got, want) {
			t.Fatalf("beside queries that ended after %d looks at their context, the labels differ", asks)
		}
	}
}
