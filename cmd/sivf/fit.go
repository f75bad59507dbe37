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
	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/howmany"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

// fitJob is the fit command.
type fitJob struct {
	inputs  []string
	read    corpus.Options
	options sivf.Options
	start   startFiles

	files  fitFiles
	sample int // rows to fit; 0 for all

	empty            string
	refine, noRefine bool
	aboutCheckpoint  string // says so if a checkpoint has settled the language
	aboutCount       string // says so if the user gave no number of clusters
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
			j.adviseOnMemory()
			return failed(j.launch(command.Context()))
		},
	}
	o := &j.options
	section(command, "Clusters", func(flags *pflag.FlagSet) {
		flags.IntVarP(&o.K, "clusters", "k", 0, "number of clusters; sivf sweep helps to choose it (default a rule of thumb, up to 100)")
		flags.Uint64Var(&o.Seed, "seed", 0, "seed of all random choices")
		flags.IntVar(&o.Restarts, "restarts", 1, "random starts to try, keeping the best")
		registerQuick(flags, &o.Quick)
		flags.IntVar(&j.sample, "sample", 0, "fit on `n` random rows and then label all, for an input that does not fit in memory")
		flags.StringVar(&j.start.weights, "weights", "", "`file` with a weight for each row")
	})
	section(command, "Sizes, which do not count empty rows", func(flags *pflag.FlagSet) {
		flags.IntVar(&o.MinSize, "min-size", 0, "give each cluster at least `n` rows")
		flags.IntVar(&o.MaxSize, "max-size", 0, "give each cluster at most `n` rows")
		flags.BoolVar(&o.Balanced, "balanced", false, "make the sizes differ by at most one, also on the levels of --tree")
	})
	section(command, "Outputs", func(flags *pflag.FlagSet) {
		j.files.register(flags, &j.read)
		flags.StringVar(&o.Checkpoint, "checkpoint", "", "save progress in `file`, and resume from it if it exists")
	})
	registerReading(command, &j.read)
	registerTerms(command, &j.read, "auto", "auto, or none in plain k-means")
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
	j.inputs = inputs
	j.files.prepare(&j.read)
	return cmp.Or(j.files.tree.check(flags), j.checkSample(flags.Changed("sample")), checkOptions(j.read, &o.Engine))
}

// adviseOnMemory has a lack of memory name the flag that helps.
func (j *fitJob) adviseOnMemory() {
	advice := "--sample N fits on N rows and then labels all, in memory that follows N"
	if j.sample > 0 {
		advice = "a smaller --sample needs less"
	}
	memoryAdvice.Store(&advice)
}

// launch joins any other ranks, and runs the job. Not collective: there are no ranks before it.
func (j *fitJob) launch(ctx context.Context) error {
	if j.sample > 0 {
		return mpi.Alone("fit --sample", func() error {
			if err := j.begin(); err != nil {
				return err
			}
			return j.runOnSample(ctx)
		})
	}
	return mpi.Run(func(group *ranks.Group) error {
		if group.Size() == 1 && mpi.HasCopies() {
			warn("a launcher has started separate copies of this job, and each will write the same files; to share the work, use mpirun and a build with -tags mpi")
		}
		return j.run(ctx, group)
	})
}

// begin checks the outputs, and has progress shown. Only rank 0 does that.
func (j *fitJob) begin() error {
	if j.files.model == "" && j.files.rows.labels != "" && !j.files.tree.isTable() {
		j.files.rows.warnOfUnusedIDs(j.read.IDColumn)
	}
	if j.files.model == "" && len(j.read.By) > 0 {
		warn("--by shows only in the model: save one with --model, and run sivf clusters or sivf report")
	}
	j.options.Progress = showIteration
	j.read.Progress = showReading("reading")
	showProgress("reading")
	reads := append(sideFiles(j.read), j.start.rows, j.start.labels, j.start.weights)
	return j.files.check(append(reads, j.inputs...), j.options.Checkpoint)
}

// run does the job on this rank. Collective.
func (j *fitJob) run(ctx context.Context, group *ranks.Group) (err error) {
	if group.Rank() == 0 {
		err = j.begin()
	}
	err = ranks.Agree(group, err)
	if err != nil {
		return err
	}
	err = j.prepareStart(group)
	if err != nil {
		return err
	}
	j.read.Ranks, j.options.Ranks = group, group
	began := time.Now()
	rows, err := corpus.Read(ctx, j.read, j.inputs...)
	if err != nil {
		return err
	}
	r := fitted{corpus: rows, balanced: j.options.Balanced, engine: j.options.Engine, finishExcerpts: j.files.postponeExcerpts(rows)}
	result, s, err := j.fit(ctx, rows, began, group)
	if result == nil {
		return err
	}
	r.model, r.stats, r.rows = result.Model, s, labelledBy(rows, result)
	if j.files.rows.areWanted() || j.files.tree.path != "" {
		r.rows = r.rows.gather(group)
	}
	var writing error
	if group.Rank() == 0 {
		writing = j.write(context.WithoutCancel(ctx), r, result)
	}
	return cmp.Or(ranks.Agree(group, writing), err)
}

// fit clusters rows whose reading began at some time. It returns what sivf.Fit returns, and the statistics. Collective.
func (j *fitJob) fit(ctx context.Context, rows *corpus.Corpus, began time.Time, group *ranks.Group) (*sivf.Result, *stats, error) {
	err := ranks.Agree(group, cmp.Or(j.start.read(rows, &j.options), checkNotEmpty(rows.Info(), j.inputs)))
	if err != nil {
		return nil, nil, err
	}
	if j.aboutCheckpoint != "" && rows.Info().Text && group.Rank() == 0 {
		warn(j.aboutCheckpoint)
	}
	if j.options.K == 0 && !j.start.givesStart() {
		filled := howmany.ForFit(rows, &j.options, group)
		j.aboutCount = fmt.Sprintf("Without -k, %d clusters is a rule of thumb for %d rows; give -k for another number, or compare some with sivf sweep.", j.options.K, filled)
	}
	readingEnded := time.Now()
	saving.Store(true)
	if group.Rank() == 0 {
		showProgress("finding the first clusters")
	}
	result, err := sivf.Fit(ctx, rows, j.options)
	if result == nil {
		return nil, nil, err
	}
	s := statsOf(rows.Info(), result, j.options.Engine, group)
	s.ReadSeconds, s.Seconds = readingEnded.Sub(began).Seconds(), time.Since(readingEnded).Seconds()
	return result, s, err
}

// write writes the files and the summary.
func (j *fitJob) write(ctx context.Context, r fitted, result *sivf.Result) error {
	for _, warning := range result.Warnings {
		warn(warning)
	}
	aboutTree, err := j.files.write(ctx, r)
	notes := []string{j.aboutCount, j.aboutLimits(result), aboutTree, r.corpus.Info().Reading}
	return errors.Join(err, output.Summary(j.files.terminal(), r.model, r.stats.Seconds, j.options.Quick, notes...))
}

// aboutLimits returns a line for the summary, if there are limits on sizes.
func (j *fitJob) aboutLimits(result *sivf.Result) string {
	switch o := j.options; {
	case o.MinSize == 0 && o.MaxSize == 0 && !o.Balanced:
		return ""
	case result.Displaced == 1:
		return "To keep the limits on sizes, 1 row is not at its nearest centroid; predict ignores limits."
	}
	return fmt.Sprintf("To keep the limits on sizes, %d rows are not at their nearest centroid; predict ignores limits.", result.Displaced)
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
