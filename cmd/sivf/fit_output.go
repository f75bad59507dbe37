package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// write gathers the result on rank 0, which writes the files. One that fails
// does not keep the others from being written. Collective.
func (j *fitJob) write(ctx context.Context, rows *corpus.Corpus, result *sivf.Result, s *stats, quotes store.Documents, group *ranks.Group) error {
	labelled := labelledRows{rows, rows.Info(), 1, result.Labels, result.Similarities}
	if j.rows.areWanted() || j.tree.path != "" {
		labelled = labelled.gather(group)
	}
	if group.Rank() > 0 {
		return nil
	}
	for _, warning := range result.Warnings {
		warn(warning)
	}
	var err error
	if quotes != nil {
		err = j.annotate(ctx, rows, labelled, result.Model)
		if failure := quotes.Finish(ctx); failure != nil {
			warn("the model lacks excerpts: " + failure.Error())
		}
	}
	err = errors.Join(err,
		writeIf(j.model, result.Model.Save),
		matrixFiles{matrix: j.centroids}.write(corpus.Centroids(result.Model)),
		writeIf(j.stats, func(out io.Writer) error { return writeJSON(out, s) }),
	)
	aboutTree, failure := j.tree.write(ctx, result.Model, labelled, j.options)
	err = errors.Join(err, failure)
	// The rows come last, since a pager may hold them up.
	err = errors.Join(err, j.rows.write(1, func(w *rowWriter) error { return w.write(labelled) }))
	if j.rows.annotated != "" && quotes == nil {
		err = errors.Join(err, j.annotate(ctx, rows, labelled, result.Model))
	}
	terminal := os.Stdout
	if slices.ContainsFunc(append(j.outputs(), j.tree.path), goesToStandardOutput) {
		terminal = os.Stderr
	}
	clearProgress()
	notes := []string{j.aboutCount, j.aboutLimits(result), aboutTree, rows.Info().Reading}
	return errors.Join(err, output.Summary(terminal, result.Model, s.Seconds, j.options.Quick, notes...))
}

// aboutLimits returns a line for the summary, if there are limits on sizes.
func (j *fitJob) aboutLimits(result *sivf.Result) string {
	if o := j.options; o.MinSize == 0 && o.MaxSize == 0 && !o.Balanced {
		return ""
	}
	if result.Displaced == 1 {
		return "To keep the limits on sizes, 1 row is not at its nearest centroid; predict ignores limits."
	}
	return fmt.Sprintf("To keep the limits on sizes, %d rows are not at their nearest centroid; predict ignores limits.", result.Displaced)
}

// postponeExcerpts has the excerpts taken while the table is annotated, so that the input is read only twice.
// It returns nil if they cannot be. The model then waits for that table, so no pager may hold it up.
func (j *fitJob) postponeExcerpts(rows *corpus.Corpus, group *ranks.Group) store.Documents {
	documents := store.Open(rows).Documents
	if documents == nil || j.rows.annotated == "" || group.Size() > 1 || !isFileOrNothing(j.rows.annotated) {
		return nil
	}
	documents.Postpone()
	return documents
}

func isFileOrNothing(path string) bool {
	info, err := os.Stat(path)
	return !goesToStandardOutput(path) && (err != nil || info.Mode().IsRegular())
}

func (j *fitJob) annotate(ctx context.Context, rows *corpus.Corpus, labelled labelledRows, model *sivf.Model) error {
	showProgress("annotating")
	return annotate(ctx, j.rows.annotated, model, j.options.Engine, func(add func(*corpus.Corpus, labelledRows) error) error {
		if goesToStandardOutput(j.rows.annotated) {
			clearProgress()
		}
		return add(rows, labelled)
	})
}
