package search

import (
	"context"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/search/block"
	"github.com/sivf-go/kmeans/internal/search/cost"
	"github.com/sivf-go/kmeans/internal/search/dense"
	"github.com/sivf-go/kmeans/internal/search/leads"
	"github.com/sivf-go/kmeans/internal/search/plan"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/internal/search/scan"
	"github.com/sivf-go/kmeans/layout"
)

// Policy says how much a searcher makes of what it remembers.
type Policy int

// The policies. All give the same bits.
const (
	Thrifty   Policy = iota // skips rows where that pays
	Eager                   // skips rows wherever it can, which puts drift bounds to the test on small data
	Published               // skips none, and has every row of a moving cluster meet all centroids, as SIVF was published
)

// Searcher finds the best centroid of each of a set of rows, and remembers
// enough to do less after the next Set. It serves one goroutine.
type Searcher struct {
	index  *Index
	policy Policy
	query  query.Query
	leads  leads.Rows

	chooser plan.Chooser
	skipper plan.Skipper
	report  Report

	scan  *scan.Method
	block *block.Method
	dense *dense.Method
}

// Report describes the last search.
type Report struct {
	Used     Algorithm
	Searched []int32 // rows, ascending; Best is as it was for all others
	Skipped  bool    // rows have been skipped since Reset, so Best may give an old score
}

// NewSearcher returns a searcher with an index of its own, to be given rows by Reset and centroids by Set.
func NewSearcher(config Config, policy Policy) *Searcher {
	s := (&Index{config: config}).NewSearcher()
	s.policy = policy
	return s
}

// NewSearcher returns a searcher of the index, to be given rows by Reset.
func (x *Index) NewSearcher() *Searcher {
	return &Searcher{
		index: x,
		query: query.Query{Engine: x.config.engine(), Centroids: &x.centroids},
		scan:  scan.New(&x.scan, x.config.Threads),
		block: block.New(&x.block),
		dense: dense.New(&x.dense),
	}
}

// Reset gives the searcher its rows and forgets all else. hints, if not nil,
// has a likely cluster for each row, or -1.
func (s *Searcher) Reset(rows *csr.Unit, hints []int32) {
	s.leads.Reset(rows, hints, s.query.Engine.Threads)
	s.query.Rows = rows
	s.query.Knowledge = query.Nothing
	if hints != nil {
		s.query.Knowledge = query.Hints
	}
	s.chooser = plan.Chooser{}
	s.skipper = plan.Skipper{}
	s.report = Report{}
}

// Set is that of the searcher's index.
func (s *Searcher) Set(dim int, centroids []layout.Vector, changed []int32) {
	s.index.Set(dim, centroids, changed)
}

// Watch readies the searcher to be told of changes to k centroids by Note. signed
// says that rows or centroids may have negative values.
func (s *Searcher) Watch(k int, signed bool) {
	s.index.changes.Watch(&s.index.centroids, s.query.Engine, k, signed)
}

// WantsNotes reports whether Note will make any use of the next update.
func (s *Searcher) WantsNotes() bool { return s.index.changes.Wanted() }

// Note tells the searcher how a centroid has changed. If it is told that of
// all that change before the next Set, it can skip rows. Calls for
// different workers and clusters may come at once.
func (s *Searcher) Note(worker int, cluster int32, how *csr.Change) {
	s.index.changes.Note(worker, cluster, how)
}

// Best returns a row's cluster and score, or -1 and 0 for an empty row.
func (s *Searcher) Best(row int) (int32, float32) { return s.leads.Best(row) }

// Report describes the last search.
func (s *Searcher) Report() Report { return s.report }

// Similarities counts the (row, centroid) pairs computed in all searches.
func (s *Searcher) Similarities() int64 { return s.query.Similarities.Load() }

// Search finds every row's best centroid. Call it once after each Set. If ctx
// ends, results are void until the next Reset.
func (s *Searcher) Search(ctx context.Context) {
	q, changes := &s.query, &s.index.changes
	s.pickRows()
	s.leads.Open(ctx, q)
	if s.policy == Published {
		s.unsettleMovingClusters()
	}
	s.report.Used = Algorithm(s.runMethod(ctx))
	s.report.Searched = q.Active
	moved := s.leads.Close(ctx, q)
	if changes.Watching() && s.policy != Published {
		small, faint := s.skipper.Foresee(q, moved)
		changes.Expect(small || s.policy == Eager, faint)
	}
	q.Knowledge = query.Winners
}

// pickRows makes active the rows that drift threatens, or all if it would not pay to find those.
func (s *Searcher) pickRows() {
	q, changes := &s.query, &s.index.changes
	var decision plan.Decision
	if q.Knowledge == query.Winners && changes.Known() {
		last := plan.Last{Used: plan.Method(s.report.Used), ScanCost: s.chooser.ScanCost(), Split: s.index.block.Split()}
		decision = s.skipper.Decide(q, s.leads.SampleDrift(q, changes), last)
		decision.Skip = decision.Skip || s.policy == Eager
	}
	q.Refresh = decision.Refresh
	q.Slack = decision.Slack
	if decision.Skip {
		s.leads.PickThreatened(q, changes)
		s.report.Skipped = true
	} else {
		q.PickAll()
	}
}

func (s *Searcher) unsettleMovingClusters() {
	q := &s.query
	for j := range q.Cells {
		if cell := &q.Cells[j]; cell.Best != 0 && q.Centroids.Moving(cell.Best.Cluster()) {
			cell.Unsettle()
		}
	}
}

// firstMethod returns the one that the user has fixed, or else the planner's.
func (s *Searcher) firstMethod() plan.Method {
	if algorithm := s.index.config.Algorithm; algorithm.isFixed() {
		return plan.Method(algorithm)
	}
	return s.chooser.First(&s.query)
}

// runMethod enters each active row's winner in its cell, and returns the method that did so.
func (s *Searcher) runMethod(ctx context.Context) plan.Method {
	q, method := &s.query, s.firstMethod()
	if method == plan.Block && ctx.Err() == nil {
		method = s.tryFilter(ctx)
	}
	switch {
	case method == plan.Block || ctx.Err() != nil:
	case method == plan.Dense:
		s.dense.Search(ctx, q)
	case s.chooser.ListsAreShort(q):
		s.scan.SearchPostings(ctx, q)
	default:
		s.scan.Search(ctx, q)
	}
	return method
}

// tryFilter searches with the block filter, and returns Block. If a sample shows that
// the filter does not pay, it leaves the cells open, and returns the method to use instead.
func (s *Searcher) tryFilter(ctx context.Context) plan.Method {
	q, x := &s.query, s.index
	begun := s.block.Begin(ctx, q)
	if !begun {
		return plan.Block
	}
	if q.Knowledge == query.Hints && x.changes.Watching() {
		q.Slack = plan.FirstSlack(q)
	}
	estimate := s.block.Estimate(q)
	if !x.config.Algorithm.isFixed() {
		if method := s.chooser.Judge(q, estimate); method != plan.Block {
			return method
		}
	}
	if !x.shared { // The filter will most likely serve from now on.
		x.scan.Free()
		x.dense.Free()
	}
	s.block.Finish(ctx, q, estimate)
	return plan.Block
}

// Top writes each row's n best clusters and similarities, best first, to n places a row. An empty
// row gets -1 and 0. n is at most the number of centroids, and above 1 the index must keep copies.
func (s *Searcher) Top(ctx context.Context, n int, clusters []int32, similarities []float32) {
	rows := s.query.Rows.Rows()
	if n > 1 || rows <= cost.SampleRows && s.firstMethod() == plan.Scan {
		s.scan.Rank(ctx, &s.query, scan.Ranking{N: n, Clusters: clusters, Scores: similarities})
		return
	}
	s.Search(ctx)
	for i := range rows {
		clusters[i], similarities[i] = s.Best(i)
	}
}

// Top is Searcher.Top for rows that meet some centroids over dim terms only once.
func Top(ctx context.Context, config Config, rows *csr.Unit, dim int, centroids []layout.Vector, n int) (clusters []int32, similarities []float32) {
	s := NewSearcher(config, Thrifty)
	s.index.centroids.KeepCopies = n > 1
	s.Set(dim, centroids, nil)
	s.Reset(rows, nil)
	clusters, similarities = make([]int32, n*rows.Rows()), make([]float32, n*rows.Rows())
	s.Top(ctx, n, clusters, similarities)
	return clusters, similarities
}
