package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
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
	err := j.prepareStart(nil)
	if err != nil {
		return err
	}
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
	all := newLabelled(result.Model, j.files.tree)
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
	result.Model = all.recount.Model()
	s.Nonzeros, s.Objective, s.Sampled = all.entries, result.Model.Summary().Objective, sampled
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

// labelled is what is kept of the rows that have been labelled.
type labelled struct {
	recount *sivf.Recount
	entries int64
	done    bool

	tree  treeFile
	names gathered
	rows  labelledRows // They are kept only for a tree.
}

func newLabelled(model *sivf.Model, tree treeFile) *labelled {
	l := &labelled{recount: model.Recount(), tree: tree}
	l.rows = labelledRows{rowNames: &l.names, top: 1}
	return l
}

func (l *labelled) add(batch *corpus.Corpus, rows labelledRows) error {
	l.rows.info, l.done = rows.info, rows.info.Reading != ""
	l.entries += rows.info.Entries
	if l.tree.path != "" {
		l.names.add(rows)
		l.rows.clusters = append(l.rows.clusters, rows.clusters...)
		l.rows.similarities = append(l.rows.similarities, rows.similarities...)
	}
	return l.recount.Add(batch, rows.clusters, rows.similarities)
}
