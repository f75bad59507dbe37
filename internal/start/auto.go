package start

import (
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/refine"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

const (
	// probes is how many rows are tried against random ones, to judge the data's shape.
	probes = 256
	// The first sample has this many rows a cluster, and each next is growth times as large.
	sampleRowsPerCluster, growth = 1000, 4
	// Rounds on a sample end when they gain less than this share.
	sampleTol, mostSampleRounds = 2e-3, 100
	// With up to mostToMerge clusters, up to mostSpare more are made, refined for
	// spareRounds, and merged away. Merging takes time in the square of their number.
	mostToMerge, mostSpare, spareRounds = 256, 128, 3
)

// auto chooses between terms and rows as the seeds of clusters. Few clusters are
// found on a sample, which is then grown.
func (m maker) auto(ctx context.Context) Start {
	rows := m.Fetch(m.draw(m.k+probes, m.stream(0), nil))
	if len(rows) <= m.k { // Each distinct row is a cluster.
		return m.seedWith(rows)
	}
	byTerms := m.termsCarry(rows)
	size := sampleRowsPerCluster * float64(m.k)
	on := m.sample(size)
	made := on.seedClusters(ctx, byTerms)
	if made.Labels == nil {
		return m.randomRows()
	}
	for on.partial {
		made.Labels = on.toWhole(on.polish(ctx, made.Labels, mostSampleRounds).Labels, m.Rows.Rows())
		if size *= growth; ranks.Any(m.Group, ctx.Err() != nil) {
			break
		}
		on = m.sample(size)
		made.Labels = on.fromWhole(made.Labels)
	}
	made.Close = byTerms && m.largeClusters()
	return made
}

// termsCarry reports whether single terms make better seeds than rows do. That is so in three cases:
//
//   - There are only a few rows a cluster. The cover then gives outliers clusters of their own.
//   - Rows have a few terms that stand out, and there are plenty of terms to pick from.
//   - A row's nearest of k random rows is much less like it than its strongest term is.
func (m maker) termsCarry(distinct []layout.Vector) bool {
	if m.UsableRows < 4*int64(m.k) {
		return true
	}
	tried, terms, peaks, peakedness := distinct[m.k:], 0, 0.0, 0.0
	for _, row := range tried {
		peak := float64(max(slices.Max(row.Values), -slices.Min(row.Values)))
		terms, peaks = terms+len(row.Terms), peaks+peak
		peakedness += float64(peak * peak * float64(len(row.Terms))) // 1 if all values are equal
	}
	if peakedness > 2*float64(len(tried)) && m.Terms.Dim() > 4*max(m.k, terms/len(tried)) {
		return true
	}
	var file layout.InvertedFile
	search.Must(file.Build(m.Terms.Dim(), distinct[:m.k], nil, m.Threads))
	scores, nearest := layout.NewScores(file.Slots()), 0.0
	for _, row := range tried {
		clear(scores)
		search.Must(m.config.Kernels.Scan(scores, &file, row, kernels.Whole))
		nearest += float64(scores[m.config.Kernels.Best(scores[:m.k])])
	}
	return nearest < 0.6*peaks
}

// seedClusters returns labels for k clusters, or none if too few rows are distinct. A
// single seed is a poor guess at a broad cluster, so where they are few it makes
// more and merges them.
func (m maker) seedClusters(ctx context.Context, byTerms bool) Start {
	more := m
	if m.k <= mostToMerge {
		more.k += min(2*m.k, mostSpare, max(0, int(min(m.UsableRows/4, math.MaxInt32))-m.k))
	}
	var made Start
	if byTerms {
		made = more.cover()
	} else {
		made.Labels = more.seedWithRows(ctx)
	}
	switch {
	case more.k == m.k:
		return made
	case made.Labels == nil:
		return Start{Labels: m.seedWithRows(ctx)}
	}
	return Start{Labels: m.merged(more.polish(ctx, made.Labels, spareRounds))}
}

// seedWithRows labels each row by the nearest of k distinct random rows. It is nil if there are not as many.
func (m maker) seedWithRows(ctx context.Context) []int32 {
	seeds := m.Fetch(m.draw(m.k, m.stream(0), nil))
	if len(seeds) < m.k {
		return nil
	}
	labels, similarities := make([]int32, m.Rows.Rows()), make([]float32, m.Rows.Rows())
	searcher := search.NewSearcher(search.NewIndex(m.config))
	searcher.Set(m.Terms.Dim(), seeds, nil)
	searcher.Reset(&m.Rows, nil)
	if searcher.Top(ctx, 1, labels, similarities); ranks.Any(m.Group, ctx.Err() != nil) {
		return nil
	}
	return labels
}

// polish runs rounds of refinement, until they gain little.
func (m maker) polish(ctx context.Context, labels []int32, mostRounds int) *cluster.Partition {
	p := cluster.NewPartition(m.Data, m.k)
	p.MoveTo(labels)
	refiner := refine.New(p, m.config, &refine.Progress{Tol: sampleTol}, true)
	for round := range mostRounds {
		if outcome, ok := refiner.Round(ctx, machine.Mix(m.stream(-1), uint64(round))); !ok || outcome.Last {
			break
		}
	}
	return p
}

// sample is a maker on some of another's rows.
type sample struct {
	maker
	partial bool
	places  []int32 // of its rows among the other's, if it is partial
}

// sample returns about n rows, or all if that would be over half of them. Larger samples include smaller ones.
func (m maker) sample(n float64) sample {
	s := sample{maker: m}
	if 2*n <= float64(m.UsableRows) {
		s.partial = true
		s.Data, s.places = m.Sample(n, m.stream(-2))
	}
	return s
}

// toWhole returns labels for all n rows, with -1 for those outside the sample.
func (s sample) toWhole(labels []int32, n int) []int32 {
	whole := slices.Repeat([]int32{-1}, n)
	for j, i := range s.places {
		whole[i] = labels[j]
	}
	return whole
}

func (s sample) fromWhole(whole []int32) []int32 {
	if !s.partial {
		return whole
	}
	labels := make([]int32, len(s.places))
	for j, i := range s.places {
		labels[j] = whole[i]
	}
	return labels
}
