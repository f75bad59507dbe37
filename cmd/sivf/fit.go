package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/mpi"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

// fitJob is the fit command.
type fitJob struct {
	inputs  []string
	read    corpus.Options
	options sivf.Options
	start   startFiles

	rows                    rowFiles
	tree                    treeFile
	model, centroids, stats string

	empty                        string
	refine, noRefine, noExcerpts bool
	aboutCount                   string // says so if the user gave no number of clusters
}

func fitCommand() *cobra.Command {
	j := &fitJob{empty: "relocate"}
	command := &cobra.Command{
		Use:   "fit INPUT... [-k K]",
		Short: "Cluster text or a sparse matrix",
		Long: "Cluster text or a sparse matrix, and print a summary.\n\n" +
			"INPUT is a file, a folder, an archive, or - for standard input; several are shards of one input.\n" +
			"An output file of - is standard output.",
		Example: `  sivf fit reviews.csv -k 50 --by date --model topics.sivf --annotate reviews-with-clusters.csv
  sivf fit letters/ -k 200 --stem english --assignments clusters.csv
  sivf fit matrix.npz -k 20000 --labels labels.txt`,
		Args: arguments(1, -1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := j.settle(command.Flags(), args); err != nil {
				return err
			}
			return failed(j.launch(command.Context()))
		},
	}
	o := &j.options
	section(command, "Clusters", func(flags *pflag.FlagSet) {
		flags.IntVarP(&o.K, "clusters", "k", 0, "number of clusters; sivf sweep helps to choose it (default a rule of thumb, up to 100)")
		flags.Uint64Var(&o.Seed, "seed", 0, "seed of all random choices")
		flags.IntVar(&o.Restarts, "restarts", 1, "random starts to try, keeping the best")
		registerQuick(flags, &o.Quick)
		flags.StringVar(&j.start.weights, "weights", "", "`file` with a weight for each row")
	})
	section(command, "Sizes, which do not count empty rows", func(flags *pflag.FlagSet) {
		flags.IntVar(&o.MinSize, "min-size", 0, "give each cluster at least `n` rows")
		flags.IntVar(&o.MaxSize, "max-size", 0, "give each cluster at most `n` rows")
		flags.BoolVar(&o.Balanced, "balanced", false, "make the sizes differ by at most one, also on the levels of --tree")
	})
	section(command, "Outputs", func(flags *pflag.FlagSet) {
		flags.StringVar(&j.model, "model", "", "save the model to `file`, for report, clusters and predict")
		flags.BoolVar(&j.noExcerpts, "no-excerpts", false, "keep passages of typical documents out of the model")
		flags.StringArrayVar(&j.read.By, "by", nil, "in the model, break each cluster down by this `column`: a category, dates or a number, or as :category, :month, :year or :number after its name says; may be repeated")
		j.rows.register(flags)
		j.tree.register(flags)
		flags.StringVar(&j.centroids, "centroids", "", "write the centroids to `file`, as .mtx, .npz or .svm")
		flags.StringVar(&j.stats, "stats", "", "write sizes, times and each iteration's figures to `file`, as JSON")
		flags.StringVar(&o.Checkpoint, "checkpoint", "", "save progress in `file`, and resume from it if it exists")
	})
	registerReading(command, &j.read)
	registerTerms(command, &j.read, "auto")
	section(command, "Starting and stopping", func(flags *pflag.FlagSet) {
		choose(flags, &o.Start, "init", "random start; the default is auto, which is rows with --no-refine",
			sivf.AutoStart, sivf.Cover, sivf.RandomRows, sivf.RandomPartition, sivf.KMeansPlusPlus)
		flags.StringVar(&j.start.rows, "init-rows", "", "start from the zero-based rows in `file`, one a line")
		flags.StringVar(&j.start.labels, "init-labels", "", "start from the labels in `file`")
		flags.StringVar(&j.start.model, "init-model", "", "start from the centroids of the model in `file`")
		flags.BoolVar(&j.refine, "refine", true, "improve clusters by Hartigan's rule; this is the default, except with --init-rows")
		flags.BoolVar(&j.noRefine, "no-refine", false, "run plain k-means")
		flags.IntVar(&o.MaxIter, "max-iter", 1000, "assignment steps, at most")
		flags.Float64Var(&o.Tol, "tol", 0, "stop when a step raises the objective by no more than this `share`")
		choose(flags, &j.empty, "empty", "refill an emptied cluster, or keep its centroid", "relocate", "keep")
	})
	registerEngine(command, &o.Engine, &j.read)
	command.MarkFlagsMutuallyExclusive("refine", "no-refine")
	command.MarkFlagsMutuallyExclusive("init", "init-rows", "init-labels", "init-model")
	return command
}

// settle checks the flags, and sets the options that follow from several.
func (j *fitJob) settle(flags *pflag.FlagSet, inputs []string) error {
	o := &j.options
	switch {
	case o.K < 1 && flags.Changed("clusters"):
		return errors.New("give the number of clusters, at least 1, with -k")
	case o.MaxIter < 1 || o.Restarts < 1:
		return errors.New("--max-iter and --restarts must be at least 1")
	case o.Restarts > 1 && j.start.givesStart():
		return errors.New("--restarts needs a random start")
	case !(o.Tol >= 0 && o.Tol <= 1):
		return errors.New("--tol must be from 0 to 1")
	case o.Quick && (j.noRefine || !j.refine):
		return errors.New("--quick needs refinement; cut plain k-means short with --tol or --max-iter")
	case o.MinSize < 0 || o.MaxSize < 1 && flags.Changed("max-size"):
		return errors.New("--min-size cannot be negative, and --max-size must be at least 1")
	case o.MinSize > o.MaxSize && o.MaxSize > 0:
		return fmt.Errorf("--min-size %d is above --max-size %d", o.MinSize, o.MaxSize)
	case o.Checkpoint == "-":
		return errors.New("--checkpoint needs a file")
	}
	plainByDefault := j.start.rows != "" && !flags.Changed("refine") && !o.Quick
	o.NoRefine, o.KeepEmpty, o.InPlace = j.noRefine || !j.refine || plainByDefault, j.empty == "keep", true
	j.inputs, j.read.Excerpts, j.read.Records = inputs, j.model != "" && !j.noExcerpts, j.rows.annotated != ""
	return cmp.Or(j.tree.check(flags), checkOptions(j.read, &o.Engine))
}

func (j *fitJob) outputs() []string {
	return append(j.rows.paths(), j.model, j.centroids, j.stats, j.options.Checkpoint)
}

// checkOutputs reports any that could not be written, before the work is done.
func (j *fitJob) checkOutputs() error {
	reads := append([]string{j.start.rows, j.start.labels, j.start.weights, j.read.Vocabulary, j.read.StopWords}, j.inputs...)
	treeFiles, err := j.tree.files()
	if err != nil {
		return err
	}
	_, err = corpus.OutputFormat(j.centroids)
	return cmp.Or(checkFiles(reads, append(j.outputs(), treeFiles...)...), checkTableName(j.rows.annotated), err)
}

// launch joins any other ranks, and runs the job. Not collective: there are no ranks before it.
func (j *fitJob) launch(ctx context.Context) error {
	return mpi.Run(func(group *ranks.Group) error {
		if group.Size() == 1 && mpi.HasCopies() {
			warn("a launcher has started separate copies of this job, and each will write the same files; to share the work, use mpirun and a build with -tags mpi")
		}
		return j.run(ctx, group)
	})
}

// run does the job on this rank. Collective.
func (j *fitJob) run(ctx context.Context, group *ranks.Group) (err error) {
	if group.Rank() == 0 {
		err = j.checkOutputs()
		if j.model == "" && j.rows.labels != "" {
			j.rows.warnOfUnusedIDs(j.read.IDColumn)
		}
		if j.model == "" && len(j.read.By) > 0 {
			warn("--by shows only in the model: save one with --model, and run sivf clusters or sivf report")
		}
		j.options.Progress = showIteration
		j.read.Progress = showReading()
		showProgress("reading")
	}
	err = ranks.Agree(group, err)
	if err != nil {
		return err
	}
	j.read.Ranks, j.options.Ranks = group, group
	began := time.Now()
	rows, err := corpus.Read(ctx, j.read, j.inputs...)
	if err != nil {
		return err
	}
	err = ranks.Agree(group, cmp.Or(j.start.read(rows, &j.options), checkNotEmpty(rows.Info(), j.inputs)))
	if err != nil {
		return err
	}
	if j.options.K == 0 && !j.start.givesStart() {
		j.aboutCount = chooseCount(rows, &j.options, group)
	}
	readingEnded := time.Now()
	saving.Store(true)
	if group.Rank() == 0 {
		showProgress("finding the first clusters")
	}
	quotes := j.postponeExcerpts(rows, group)
	result, err := sivf.Fit(ctx, rows, j.options)
	if result == nil {
		return err
	}
	s := statsOf(rows.Info(), result, j.options.Engine, group)
	s.ReadSeconds, s.Seconds = readingEnded.Sub(began).Seconds(), time.Since(readingEnded).Seconds()
	return cmp.Or(ranks.Agree(group, j.write(context.WithoutCancel(ctx), rows, result, s, quotes, group)), err)
}

func checkNotEmpty(input corpus.Info, paths []string) error {
	why := "no row has a non-zero value"
	switch {
	case input.Entries > 0:
		return nil
	case input.Rows == 0:
		why = "the input has no rows"
	case input.Text:
		why = "no word is left after --stop-words, --min-df and --max-df"
	}
	if input.Reading != "" {
		why += ". " + input.Reading
	}
	return fmt.Errorf("%s: nothing to cluster: %s", strings.Join(paths, ", "), why)
}
