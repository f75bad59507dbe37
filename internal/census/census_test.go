package census

import (
	"cmp"
	"reflect"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

func take(m *csr.Matrix, labels []int32, k, threads int, group *ranks.Group) *Census {
	p := cluster.NewPartition(cluster.NewData(m, cluster.NewWeights(nil, group), false, threads, group), k)
	p.MoveTo(labels)
	census := Take(p.Data, p.Centroids, labels, make([]float32, len(labels)))
	census.Typical = nil // Those are each rank's own.
	for _, strong := range census.Strong {
		slices.SortFunc(strong, func(a, b store.Keyword) int { return cmp.Compare(a.Column, b.Column) })
	}
	return census
}

func TestCountsEqualBruteForceOnAnyRanks(t *testing.T) {
	const n, k, cols = 3000, 30, 4000
	m, labels := csr.Synthetic{Terms: cols, Length: 12, Topics: 20}.Matrix(n), make([]int32, n)
	rows, common := make([][k]int64, cols), 0
	for i := range labels {
		labels[i] = int32(i * i % (k - 1))
		terms, _ := m.Row(i)
		for _, col := range terms {
			rows[col][labels[i]]++
		}
	}
	census := take(m, labels, k, 2, nil)
	for c, strong := range census.Strong {
		if slices.ContainsFunc(strong, func(w store.Keyword) bool { return w.Rows != rows[w.Column][c] }) || len(strong) == 0 && slices.Contains(labels, int32(c)) {
			t.Fatalf("cluster %d has %v", c, strong)
		}
	}
	for _, count := range csr.CountColumns(m, 1) {
		if count.N >= 3 {
			common++
		}
	}
	for _, word := range census.Common {
		var want []store.Count
		for c, count := range rows[word.Column] {
			if count > 0 {
				want = append(want, store.Count{int64(c), count})
			}
		}
		slices.SortStableFunc(want, func(a, b store.Count) int { return cmp.Compare(b[1], a[1]) })
		if !slices.Equal(word.Homes, want[:min(len(want), store.HomesOfWord)]) || len(census.Common) != common {
			t.Fatalf("got %v among %d, want %v among %d", word, len(census.Common), want, common)
		}
	}
	cuts := []int{0, 700, 700, n}
	ranks.Simulate(3, func(group *ranks.Group) {
		lo, hi := cuts[group.Rank()], cuts[group.Rank()+1]
		if !reflect.DeepEqual(take(m.Part(lo, hi), labels[lo:hi], k, 1, group), census) {
			t.Errorf("rank %d differs", group.Rank())
		}
	})
}

func TestExamplesDifferAndAreTheSameOnAnyRanks(t *testing.T) {
	// Most rows are copies of the closest. Of the others, rows 90 and 91 are alike.
	m := &csr.Matrix{Cols: 9}
	var similarities []float32
	add := func(times int, similarity float32, cols ...int32) {
		for range times {
			m.Append(cols, slices.Repeat([]float32{1}, len(cols)))
			similarities = append(similarities, similarity)
		}
	}
	add(90, 0.9, 0, 1)
	add(1, 0.7, 0, 2)
	add(1, 0.69, 0, 2)
	add(1, 0.6, 1, 3)
	for at := range 12 {
		add(1, 0.1+float32(at)/100, 4)
	}
	for _, size := range []int{1, 4} {
		picks := make([][]int32, size)
		ranks.Simulate(size, func(group *ranks.Group) {
			lo, hi := machine.Share(m.Rows(), group.Rank(), size)
			p := cluster.NewPartition(cluster.NewData(m.Part(lo, hi), cluster.NewWeights(nil, group), false, 2, group), 1)
			labels := make([]int32, hi-lo)
			p.MoveTo(labels)
			for _, row := range Take(p.Data, p.Centroids, labels, similarities[lo:hi]).Typical[0] {
				picks[group.Rank()] = append(picks[group.Rank()], int32(lo)+row)
			}
		})
		if got := slices.Concat(picks...); !slices.Equal(got, []int32{0, 90, 92}) {
			t.Errorf("%d ranks picked %v", size, got)
		}
	}
}
