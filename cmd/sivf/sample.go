package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// This file is fit --sample.

// checkSample reports flags that need all rows in the fit.
func (j *fitJob) checkSample(given bool) error {
	switch o := j.options; {
	case !given:
	case j.sample < max(o.K, 1):
		return errors.New("--sample must be at least 1, and at least -k")
	case o.MinSize > 0 || o.MaxSize > 0 || o.Balanced:
		return errors.New("limits on sizes need all rows in the fit, and do not go with --sample")
	case j.start.rows != "" || j.start.labels != "" || j.start.weights != "":
		return errors.New("--init-rows, --init-labels and --weights speak of all rows, and do not go with --sample")
	}
	return nil
}

// runOnSample fits a sample, and then labels all rows. Not collective.
func (j *fitJob) runOnSample(ctx context.Context) error {
	j.read.Records, j.read.Warn = false, warnOnce()
	began := time.Now()
	rows, err := corpus.ReadSample(ctx, j.read, j.sample, j.options.Seed, j.inputs...)
	if err != nil {
		return err
	}
	sampled, _ := rows.Dims()
	result, s, err := j.fit(ctx, rows, began, nil)
	if err != nil {
		return err // Labelling all rows would keep an interrupted user waiting.
	}
	saving.Store(false)
	for _, warning := range result.Warnings {
		warn(warning)
	}
	all := newTotals(result.Model, j.files.tree)
	second := labeller{read: j.read, engine: j.options.Engine, files: j.files.rows, top: 1}
	second.read.Model, second.read.Excerpts, second.read.Progress = result.Model, false, showReading("labelling")
	began = time.Now()
	labelling := second.run(ctx, j.inputs, all.add)
	if labelling != nil && !onlyClosedPipe(labelling) || !all.done {
		return labelling
	}
	if all.rows.info.Rows != s.Rows {
		return errors.New("the input has changed since the sample was drawn")
	}
	all.enter(store.Open(result.Model))
	s.Nonzeros, s.Objective, s.Sampled = all.entries, all.objective(), sampled
	s.Seconds += time.Since(began).Seconds()
	aboutTree, err := j.files.writeWhole(ctx, fitted{model: result.Model, rows: all.rows, stats: s, engine: j.options.Engine})
	aboutSample := fmt.Sprintf("The clusters were fitted on a sample of %d rows, and all rows were then assigned to them.", sampled)
	notes := []string{aboutSample, j.aboutCount, aboutTree, all.rows.info.Reading}
	return errors.Join(labelling, err, output.Summary(j.files.terminal(), result.Model, s.Seconds, j.options.Quick, notes...))
}

// warnOnce is warn for two passes, which would say the same twice.
func warnOnce() func(string) {
	said := map[string]bool{}
	return func(message string) {
		if !said[message] {
			said[message] = true
			warn(message)
		}
	}
}

// similarityUnit is 1 in sums of similarities, which are integers so that batches do not matter.
const similarityUnit = 1 << 24

// totals are those of the rows that have been labelled.
type totals struct {
	sizes, similarities []int64
	entries             int64
	breakdowns          []store.Breakdown
	done                bool

	tree  treeFile
	names gathered
	rows  labelledRows // They are kept only for a tree.
}

func newTotals(model *sivf.Model, tree treeFile) *totals {
	k, _ := model.Dims()
	t := &totals{sizes: make([]int64, k), similarities: make([]int64, k), tree: tree}
	t.rows = labelledRows{rowNames: &t.names, top: 1}
	return t
}

func (t *totals) add(batch *corpus.Corpus, rows labelledRows) (err error) {
	t.rows.info, t.done = rows.info, rows.info.Reading != ""
	t.entries += rows.info.Entries
	for row, cluster := range rows.clusters {
		if cluster >= 0 {
			t.sizes[cluster]++
			t.similarities[cluster] += int64(rows.similarities[row] * similarityUnit)
		}
	}
	if t.tree.path != "" {
		t.names.add(rows)
		t.rows.clusters = append(t.rows.clusters, rows.clusters...)
		t.rows.similarities = append(t.rows.similarities, rows.similarities...)
	}
	var more []store.Breakdown
	for _, facet := range store.Open(batch).Facets {
		more = append(more, store.BreakDown(facet.Facet, len(t.sizes), rows.clusters, facet.Cells))
	}
	t.breakdowns, err = store.JoinBreakdowns(t.breakdowns, more, len(t.sizes))
	return err
}

func (t *totals) objective() (sum float64) {
	for _, similarities := range t.similarities {
		sum += float64(similarities)
	}
	return sum / similarityUnit
}

// enter makes a model of the sample one of all rows. Its counts of words grow with their clusters.
func (t *totals) enter(model *store.Model) {
	s := &model.Summary
	scaled := func(rows int64, cluster int) int64 {
		return int64(float64(rows) * float64(t.sizes[cluster]) / float64(cmp.Or(s.Sizes[cluster], 1)))
	}
	for c, keywords := range s.Keywords {
		for at := range keywords {
			keywords[at].Rows = scaled(keywords[at].Rows, c)
		}
	}
	for at := range s.Common {
		word := &s.Common[at]
		word.Rows = int64(float64(word.Rows) * float64(t.rows.info.Rows) / float64(s.Rows))
		for n, home := range word.Homes {
			word.Homes[n][1] = max(scaled(home[1], int(home[0])), 1)
		}
		slices.SortStableFunc(word.Homes, func(a, b store.Count) int { return cmp.Compare(b[1], a[1]) })
	}
	for c, size := range t.sizes {
		s.Cohesion[c] = float32(float64(t.similarities[c]) / similarityUnit / float64(max(size, 1)))
	}
	s.Estimated = s.Rows != t.rows.info.Rows
	s.Rows, s.Sizes, s.Objective, s.Breakdowns = t.rows.info.Rows, t.sizes, t.objective(), t.breakdowns
}
