package fit

import (
	"testing"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
)

func TestRanksGiveTheSameBits(t *testing.T) {
	defer func(n int) { cluster.RoundEntries = n }(cluster.RoundEntries)
	cluster.RoundEntries = 500
	for _, o := range variants() {
		checkRanks(t, sample(600), o, []int{0, 300, 600}, []int{0, 0, 17, 17, 500, 600})
	}
}

func TestRanksAgreeOnEveryPathOfTheDefaultStart(t *testing.T) {
	for _, c := range shapes() {
		n := c.m.Rows()
		checkRanks(t, c.m, Options{K: c.k, Refine: true}, []int{0, n / 7, n / 7, n})
	}
}

func TestRanksResumeFromOneRanksCheckpoint(t *testing.T) {
	m, o := sample(600), Options{K: 25, Refine: true}
	want := mustFit(t, m, o)
	o.Checkpoint = &memoryStore{}
	if _, err := interrupted(t, m, o, 2); err == nil {
		t.Fatal("the fit ended before it was interrupted")
	}
	if !same(fitOnRanks(t, m, o, []int{0, 100, 450, 600}), want) || !same(mustFit(t, m, o), want) {
		t.Error("the result differs on three ranks, or on one after those")
	}
}

func checkRanks(t *testing.T, m *csr.Matrix, o Options, ways ...[]int) {
	t.Helper()
	want := mustFit(t, m, o)
	for _, cuts := range ways {
		if !same(fitOnRanks(t, m, o, cuts), want) {
			t.Fatalf("%d ranks differ from one, with k = %d", len(cuts)-1, len(want.Sizes))
		}
	}
}

// fitOnRanks gives each rank the rows from one cut to the next, and joins their results.
func fitOnRanks(t *testing.T, m *csr.Matrix, o Options, cuts []int) *Result {
	results := make([]*Result, len(cuts)-1)
	ranks.Simulate(len(results), func(group *ranks.Group) {
		rank := group.Rank()
		lo, hi, mine := cuts[rank], cuts[rank+1], onThreads(o, 1+rank%2)
		mine.Group = group
		if o.Weights != nil {
			mine.Weights = o.Weights[lo:hi]
		}
		if o.InitLabels != nil {
			mine.InitLabels = o.InitLabels[lo:hi]
		}
		results[rank], _ = Fit(t.Context(), m.Part(lo, hi), mine)
	})
	got := results[0]
	for _, r := range results[1:] {
		got.Labels, got.Similarities = append(got.Labels, r.Labels...), append(got.Similarities, r.Similarities...)
	}
	return got
}
