package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/sweep"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/howmany"
	"github.com/sivf-go/kmeans/sivf"
)

// sweepJob is the sweep command.
type sweepJob struct {
	read    corpus.Options
	options sivf.Options
	counts  []int
	asJSON  bool
	plot    string
}

func sweepCommand() *cobra.Command {
	j := &sweepJob{}
	command := &cobra.Command{
		Use:   "sweep INPUT... [-k K,K,...]",
		Short: "Compare numbers of clusters",
		Long: "Compare numbers of clusters, and mark where more stop paying.\n\n" +
			"The input is read once. A tenth of its rows are held out of each fit, to show how well new rows would do.",
		Example: "  sivf sweep reviews.csv -k 10,20,50,100 --plot sweep.svg",
		Args:    arguments(1, -1),
	}
	section(command, "Clusters", func(flags *pflag.FlagSet) {
		flags.IntSliceVarP(&j.counts, "clusters", "k", nil, "the numbers of clusters, as a `list` with commas (default round numbers that suit the rows)")
		flags.Uint64Var(&j.options.Seed, "seed", 0, "seed of all random choices")
		registerQuick(flags, &j.options.Quick)
		flags.IntVar(&j.options.Restarts, "restarts", 1, "random starts to try for each number, keeping the best")
	})
	section(command, "Outputs", func(flags *pflag.FlagSet) {
		flags.BoolVar(&j.asJSON, "json", false, "print JSON in place of the table")
		flags.StringVar(&j.plot, "plot", "", "also draw the comparison in `file`, as SVG")
	})
	registerReading(command, &j.read)
	registerTerms(command, &j.read, "auto", "auto")
	registerEngine(command, &j.options.Engine, &j.read)
	command.RunE = func(command *cobra.Command, args []string) error {
		switch extension := strings.ToLower(filepath.Ext(j.plot)); {
		case len(j.counts) > 0 && slices.Min(j.counts) < 1:
			return errors.New("give the numbers of clusters, each at least 1, as in -k 10,20,50")
		case j.options.Restarts < 1:
			return errors.New("--restarts must be at least 1")
		case extension != "" && extension != ".svg" || j.plot != "" && goesToStandardOutput(j.plot):
			return errors.New("--plot needs a file that ends in .svg")
		}
		j.read.Language = cmp.Or(j.read.Language, "auto")
		if err := checkOptions(j.read, &j.options.Engine); err != nil {
			return err
		}
		return failed(j.run(command.Context(), args))
	}
	return command
}

// run does the job. Not collective.
func (j *sweepJob) run(ctx context.Context, inputs []string) error {
	if err := checkFiles(slices.Concat(sideFiles(j.read), inputs), j.plot); err != nil {
		return err
	}
	j.read.Progress = showReading("reading")
	rows, err := corpus.Read(ctx, j.read, inputs...)
	if err != nil {
		return err
	}
	if err := checkNotEmpty(rows.Info(), inputs); err != nil {
		return err
	}
	tellReading(rows.Info())
	if len(j.counts) == 0 {
		j.counts = howmany.ForSweep(rows)
	}
	comparison, err := sweep.Run(ctx, rows, j.counts, j.options, func(k int) { showProgress(fmt.Sprintf("fitting %d clusters", k)) })
	if err != nil {
		return err
	}
	clearProgress()
	if j.asJSON {
		say(comparison.Verdict())
		err = writeJSON(os.Stdout, &comparison.Trials)
	} else {
		_, err = os.Stdout.WriteString(comparison.Table())
	}
	return errors.Join(err, writeIf(j.plot, comparison.Plot))
}
