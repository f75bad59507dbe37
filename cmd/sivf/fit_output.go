package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/sivf"
)

// fitFiles are the outputs of fit and update.
type fitFiles struct {
	rows                    rowFiles
	tree                    treeFile
	model, centroids, stats string
	noExcerpts              bool
}

func (f *fitFiles) register(flags *pflag.FlagSet, read *corpus.Options) {
	flags.StringVar(&f.model, "model", "", "save the model to `file`, for report, clusters, predict and update")
	flags.BoolVar(&f.noExcerpts, "no-excerpts", false, "keep passages of typical documents out of the model")
	flags.StringArrayVar(&read.By, "by", nil, "in the model, break each cluster down by this `column`: a category, dates or a number, "+
		"or as :category, :day, :week, :month, :year or :number after its name says; may be repeated")
	f.rows.register(flags)
	f.tree.register(flags)
	flags.StringVar(&f.centroids, "centroids", "", "write the centroids to `file`, as .mtx, .npz or .svm")
	flags.StringVar(&f.stats, "stats", "", "write sizes, times and each iteration's figures to `file`, as JSON")
}

// prepare has the input read so that the files can be written.
func (f *fitFiles) prepare(read *corpus.Options) {
	read.Excerpts = f.model != "" && !f.noExcerpts
	read.Records = f.rows.annotated != ""
}

// check reports, before the work is done, any file that could not be written or would replace an input.
func (f *fitFiles) check(reads []string, alsoWritten ...string) error {
	treeFiles, err := f.tree.files()
	if err != nil {
		return err
	}
	_, err = corpus.OutputFormat(f.centroids)
	writes := slices.Concat(f.rows.paths(), []string{f.model, f.centroids, f.stats}, alsoWritten, treeFiles)
	return cmp.Or(checkFiles(reads, writes...), checkTableName(f.rows.annotated), err)
}

// terminal returns where a summary goes, which is not where one of some outputs does.
func terminal(outputs ...string) *os.File {
	clearProgress()
	if slices.ContainsFunc(outputs, goesToStandardOutput) {
		return os.Stderr
	}
	return os.Stdout
}

func (f *fitFiles) terminal() *os.File {
	return terminal(append(f.rows.paths(), f.model, f.centroids, f.stats, f.tree.path)...)
}

// fitted is what the files are written from.
type fitted struct {
	corpus         *corpus.Corpus
	model          *sivf.Model
	rows           labelledRows
	stats          *stats
	balanced       bool
	engine         sivf.Engine
	finishExcerpts func(context.Context) error // not nil if the excerpts wait for the annotated table
}

// write writes the files, and returns any line about the tree. A file that fails does not keep the others from being written.
func (f *fitFiles) write(ctx context.Context, r fitted) (aboutTree string, err error) {
	if r.finishExcerpts != nil {
		err = f.annotate(ctx, r)
		if failure := r.finishExcerpts(ctx); failure != nil {
			warn("the model lacks excerpts: " + failure.Error())
		}
	}
	aboutTree, failure := f.writeWhole(ctx, r)
	// The rows come last, since a pager may hold them up.
	err = errors.Join(err, failure, f.rows.write(1, r.engine.Threads, func(w *rowWriter) error { return w.write(r.rows) }))
	if f.rows.annotated != "" && r.finishExcerpts == nil {
		err = errors.Join(err, f.annotate(ctx, r))
	}
	return aboutTree, err
}

// writeWhole is write for the files that are not written row by row.
func (f *fitFiles) writeWhole(ctx context.Context, r fitted) (aboutTree string, err error) {
	err = errors.Join(
		writeIf(f.model, r.model.Save),
		matrixFiles{matrix: f.centroids}.write(corpus.Centroids(r.model)),
		writeIf(f.stats, func(out io.Writer) error { return writeJSON(out, r.stats) }),
	)
	aboutTree, failure := f.tree.write(ctx, r)
	return aboutTree, errors.Join(err, failure)
}

// postponeExcerpts has the excerpts taken while the table is annotated, so that a single process reads the input only twice.
// It returns nil if they cannot be. The model then waits for that table, so no pager may hold it up.
func (f *fitFiles) postponeExcerpts(rows *corpus.Corpus) (finish func(context.Context) error) {
	if f.rows.annotated == "" || !isFileOrNothing(f.rows.annotated) {
		return nil
	}
	return rows.PostponeExcerpts()
}

func isFileOrNothing(path string) bool {
	info, err := os.Stat(path)
	return !goesToStandardOutput(path) && (err != nil || info.Mode().IsRegular())
}

func (f *fitFiles) annotate(ctx context.Context, r fitted) error {
	showProgress("annotating")
	return f.rows.annotate(ctx, r.model, r.engine, func(add batchWriter) error {
		if goesToStandardOutput(f.rows.annotated) {
			clearProgress()
		}
		return add(r.corpus, r.rows)
	})
}
