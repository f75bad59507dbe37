package start

import (
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/anneal"
	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/refine"
	"github.com/sivf-go/kmeans/internal/relocate"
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
	// Those are at most sparePerCluster for each, and leave fewRows to each cluster.
	sparePerCluster, fewRows = 2, 4

	// A row's terms stand out if the square of the largest is leastPeakedness times their mean square.
	leastPeakedness = 2
	// Terms are plenty if they are plentyOfTerms times both the clusters and the terms of a row.
	plentyOfTerms = 4
	// The nearest random row is much less like a row if it is below farShare of the row's strongest term.
	farShare = 0.6
)

// auto chooses between terms and rows as the seeds of clusters. Few clusters are
// found on a sample, annealed, and then carried over to larger samples. Collective.
func (m maker) auto(ctx context.Context) Start {
	rows := m.Fetch(m.draw(m.k+probes, m.stream(seeding), nil))
	if len(rows) <= m.k { // Each distinct row is a cluster.
		return m.seedWith(rows)
	}
	byTerms := m.termsCarry(rows)
	size := sampleRowsPerCluster * float64(m.k)
	first := m.sample(size)
	made := first.seedClusters(ctx, byTerms)
	if made.Labels == nil {
		return m.randomRows()
	}
	made.Labels = first.toWhole(made.Labels, m.Rows.Rows())
	made.Close = byTerms && m.largeClusters()
	plan := anneal.NewPlan(m.Data, m.k, m.quick)
	if plan.Rows > 0 {
		annealed, better := plan.Run(ctx, m.Data, made.Labels, m.config.Kernels, m.stream(sampling))
		if better {
			made.Labels = annealed
			size = max(size, plan.Rows)
		}
	}
	if m.quick {
		return m.growQuickly(ctx, made, size)
	}
	made.Labels, made.Relocated = m.grow(ctx, made.Labels, size)
	return made
}

// grow refines labels on samples from the given size up, until the next would be most of the
// rows. It relocates on the first sample, and reports whether there was one. Collective.
func (m maker) grow(ctx context.Context, labels []int32, size float64) (_ []int32, relocated bool) {
	for ; m.isPartial(size); size *= growth {
		cancelled := ranks.Any(m.Group, ctx.Err() != nil)
		if cancelled {
			break
		}
		on := m.sample(size)
		p := on.polish(ctx, on.fromWhole(labels), mostSampleRounds)
		if !relocated {
			on.relocate(ctx, p)
			relocated = true
		}
		labels = on.toWhole(p.Labels, m.Rows.Rows())
	}
	return labels, relocated
}

// termsCarry reports whether single terms make better seeds than rows do. That is so in three cases:
//
//   - There are only a few rows a cluster. The cover then gives outliers clusters of their own.
//   - Rows have a few terms that stand out, and there are plenty of terms to pick from.
//   - A row's nearest of k random rows is much less like it than its strongest term is.
func (m maker) termsCarry(distinct []layout.Vector) bool {
	if m.UsableRows < fewRows*int64(m.k) {
		return true
	}
	tried, terms, peaks, peakedness := distinct[m.k:], 0, 0.0, 0.0
	for _, row := range tried {
		peak := float64(max(slices.Max(row.Values), -slices.Min(row.Values)))
		terms, peaks = terms+len(row.Terms), peaks+peak
		peakedness += float64(peak * peak * float64(len(row.Terms))) // 1 if all values are equal
	}
	if peakedness > leastPeakedness*float64(len(tried)) && m.Terms.Dim() > plentyOfTerms*max(m.k, terms/len(tried)) {
		return true
	}
	var file layout.InvertedFile
	machine.Must(file.Build(m.Terms.Dim(), distinct[:m.k], nil, m.Threads))
	scores, nearest := layout.NewScores(file.Slots()), 0.0
	for _, row := range tried {
		clear(scores)
		machine.Must(m.config.Kernels.Scan(scores, &file, row, kernels.Whole))
		nearest += float64(scores[m.config.Kernels.Best(scores[:m.k])])
	}
	return nearest < farShare*peaks
}

// seedClusters returns labels for k clusters, or none if too few rows are distinct. A
// single seed is a poor guess at a broad cluster, so where they are few it makes
// more and merges them. Collective.
func (m maker) seedClusters(ctx context.Context, byTerms bool) Start {
	more := m
	if m.k <= mostToMerge {
		more.k += min(sparePerCluster*m.k, mostSpare, max(0, int(min(m.UsableRows/fewRows, math.MaxInt32))-m.k))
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

// seedWithRows labels each row by the nearest of k distinct random rows. It is nil if there are not as many. Collective.
func (m maker) seedWithRows(ctx context.Context) []int32 {
	seeds := m.Fetch(m.draw(m.k, m.stream(seeding), nil))
	if len(seeds) < m.k {
		return nil
	}
	labels, _ := search.Top(ctx, m.config, &m.Rows, m.Terms.Dim(), seeds, 1)
	cancelled := ranks.Any(m.Group, ctx.Err() != nil)
	if cancelled {
		return nil
	}
	return labels
}

// polish returns the partition of some labels, refined. Collective.
func (m maker) polish(ctx context.Context, labels []int32, mostRounds int) *cluster.Partition {
	p := cluster.NewPartition(m.Data, m.k)
	p.MoveTo(labels)
	m.refine(ctx, p, mostRounds)
	return p
}

// refine runs rounds on a partition, until they gain little. Collective.
func (m maker) refine(ctx context.Context, p *cluster.Partition, mostRounds int) {
	refiner := refine.New(p, m.config, &refine.Progress{Tol: sampleTol}, true)
	for round := range mostRounds {
		outcome, finished := refiner.Round(ctx, machine.Mix(m.stream(refining), uint64(round)))
		if !finished || outcome.Last {
			break
		}
	}
}

// relocate moves whole clusters of a partition and refines them, for as long as that pays. Collective.
func (m maker) relocate(ctx context.Context, p *cluster.Partition) {
	for m.k >= relocate.LeastClusters {
		turn, _ := relocate.Turn(ctx, p, m.config)
		if turn.Moved == 0 {
			return
		}
		m.refine(ctx, p, mostSampleRounds)
		if p.Objective() <= turn.AgainAbove {
			return
		}
	}
}
