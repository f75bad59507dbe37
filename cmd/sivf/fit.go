package main

import (
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/job"
	"github.com/sivf-go/kmeans/internal/mpi"
	"github.com/sivf-go/kmeans/internal/start"
)

type fitFlags struct {
	job.Fit
	read                 readFlags
	search               searchFlags
	empty                string
	noRefine, noExcerpts bool
}

func fitCommand() *cobra.Command {
	f := &fitFlags{empty: "relocate"}
	command := &cobra.Command{
		Use:   "fit INPUT... -k K",
		Short: "Cluster text or a sparse matrix",
		Long: "Cluster text or a sparse matrix, and print a summary.\n\n" +
			"INPUT is a file, a folder of documents, or - for standard input; several are shards of one input.\n" +
			"An output file of - is standard output.",
		Args: arguments(1, -1),
		RunE: f.run,
	}
	flags, o := command.Flags(), &f.Options
	flags.IntVarP(&o.K, "clusters", "k", 0, "number of clusters")
	registerRowFiles(flags, &f.Rows)
	flags.StringVar(&f.Model, "model", "", "save the model to `file`, for predict and report")
	flags.BoolVar(&f.noExcerpts, "no-excerpts", false, "keep the starts of typical documents out of the model")
	flags.StringVar(&f.Centroids, "centroids", "", "write the centroids to `file`, as .mtx, .npz or .svm")
	flags.StringVar(&f.Stats, "stats", "", "write sizes, times and each iteration's figures to `file`, as JSON")
	flags.StringVar(&f.Checkpoint, "checkpoint", "", "save progress in `file`, and resume from it if it exists")
	choose(flags, &o.Start, "init", "random start (default auto, which is rows with --no-refine)", start.Kinds...)
	flags.StringVar(&f.InitRows, "init-rows", "", "start from the zero-based rows in `file`, one a line")
	flags.StringVar(&f.InitLabels, "init-labels", "", "start from the labels in `file`")
	flags.StringVar(&f.InitModel, "init-model", "", "start from the centroids of the model in `file`")
	flags.Uint64Var(&o.Seed, "seed", 0, "seed of all random choices")
	flags.IntVar(&o.Restarts, "restarts", 1, "random starts to try, keeping the best")
	flags.BoolVar(&o.Refine, "refine", true, "improve clusters by Hartigan's rule; off by default with --init-rows")
	flags.BoolVar(&f.noRefine, "no-refine", false, "run plain k-means, as the paper does")
	flags.IntVar(&o.MaxIter, "max-iter", fit.DefaultMaxIter, "assignment steps, at most")
	flags.Float64Var(&o.Tol, "tol", 0, "stop when a step raises the objective by no more than this share")
	choose(flags, &f.empty, "empty", "refill an emptied cluster, or keep its centroid", "relocate", "keep")
	flags.StringVar(&f.Weights, "weights", "", "`file` with a weight for each row")
	f.read.registerSpace(flags, "auto")
	f.read.register(flags)
	f.search.register(flags)
	command.MarkFlagsMutuallyExclusive("refine", "no-refine")
	command.MarkFlagsMutuallyExclusive("init", "init-rows", "init-labels", "init-model")
	return command
}

func (f *fitFlags) run(command *cobra.Command, args []string) (err error) {
	o, given := &f.Options, f.InitRows+f.InitLabels+f.InitModel != ""
	switch {
	case o.K < 1 && (!given || command.Flags().Changed("clusters")):
		return errors.New("give the number of clusters, at least 1, with -k")
	case o.MaxIter < 1 || o.Restarts < 1:
		return errors.New("--max-iter and --restarts must be at least 1")
	case o.Restarts > 1 && given:
		return errors.New("--restarts needs a random start")
	case !(o.Tol >= 0 && o.Tol <= 1):
		return errors.New("--tol must be from 0 to 1")
	case f.Checkpoint == "-":
		return errors.New("--checkpoint needs a file")
	}
	o.Refine = o.Refine && !f.noRefine && (f.InitRows == "" || command.Flags().Changed("refine"))
	o.KeepEmpty, f.Inputs, f.read.Excerpts = f.empty == "keep", args, f.Model != "" && !f.noExcerpts
	if f.Read, err = f.read.options(); err != nil {
		return err
	}
	if o.Search, err = f.search.config(f.Read.Threads); err != nil {
		return err
	}
	if f.Summary = os.Stdout; slices.Contains([]string{f.Rows.Labels, f.Rows.Assignments, f.Model, f.Centroids, f.Stats}, "-") {
		f.Summary = os.Stderr
	}
	f.Summary = afterProgress{f.Summary}
	f.Started = func() { saving.Store(true) }
	return failed(mpi.Run(func(group *comm.Group) error {
		if group.Rank() == 0 {
			showProgress("reading")
			o.Progress = showIteration
		}
		return f.Run(command.Context(), group)
	}))
}
