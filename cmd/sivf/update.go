package main

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/mpi"
	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/sivf"
)

// updateJob is the update command.
type updateJob struct {
	read    corpus.Options
	options sivf.UpdateOptions
	weights string
	files   fitFiles
}

func updateCommand() *cobra.Command {
	j := &updateJob{}
	command := &cobra.Command{
		Use:   "update MODEL INPUT... --model FILE",
		Short: "Fit new rows on top of a model",
		Long: "Fit new rows on top of a model, without the old rows.\n\n" +
			"Old clusters keep their numbers and their subjects, and new words join the vocabulary. FILE may be MODEL itself.\n" +
			"Outputs that have a line for each row cover the new rows.",
		Example: "  sivf update topics.sivf february.csv --add 2 --model topics.sivf",
		Args:    arguments(2, -1),
	}
	section(command, "Clusters", func(flags *pflag.FlagSet) {
		flags.IntVar(&j.options.Add, "add", 0, "add `n` clusters, for the new rows that the old ones serve worst")
		flags.Uint64Var(&j.options.Seed, "seed", 0, "seed of all random choices")
		flags.StringVar(&j.weights, "weights", "", "`file` with a weight for each new row")
	})
	section(command, "Outputs", func(flags *pflag.FlagSet) { j.files.register(flags, &j.read) })
	registerReading(command, &j.read)
	registerEngine(command, &j.options.Engine, &j.read)
	command.RunE = func(command *cobra.Command, args []string) error {
		switch {
		case j.files.model == "":
			return errors.New("name the updated model with --model; it may be the old one")
		case j.options.Add < 0:
			return errors.New("--add cannot be negative")
		}
		j.files.prepare(&j.read)
		if err := cmp.Or(j.files.tree.check(command.Flags()), checkOptions(j.read, &j.options.Engine)); err != nil {
			return err
		}
		return failed(mpi.Alone("update", func() error { return j.run(command.Context(), args[0], args[1:]) }))
	}
	return command
}

// run does the job. Not collective.
func (j *updateJob) run(ctx context.Context, modelPath string, inputs []string) (err error) {
	others := j.files // Only the model may replace the old model.
	others.model = ""
	if err := cmp.Or(j.files.check(append([]string{j.weights}, inputs...)), others.check([]string{modelPath})); err != nil {
		return err
	}
	old, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	began := time.Now()
	rows, err := j.readRows(ctx, old, inputs)
	if err != nil {
		return err
	}
	readingEnded := time.Now()
	j.options.Progress = showIteration
	result, err := old.Update(ctx, rows, j.options)
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		warn(warning)
	}
	if j.files.noExcerpts {
		result.Model = result.Model.WithoutExcerpts()
	}
	s := statsOf(rows.Info(), result, j.options.Engine, nil)
	s.ReadSeconds, s.Seconds = readingEnded.Sub(began).Seconds(), time.Since(readingEnded).Seconds()
	aboutTree, err := others.write(ctx, fitted{corpus: rows, model: result.Model, rows: labelledBy(rows, result), stats: s, engine: j.options.Engine})
	if err == nil || onlyClosedPipe(err) {
		err = errors.Join(err, output.Changes(j.files.terminal(), old, result.Model, aboutTree, rows.Info().Reading))
	}
	// The model comes last, so that trying again after a failure does not count the rows twice.
	if err != nil && !onlyClosedPipe(err) {
		warn("the updated model is not saved, so the same command can be run again")
		return err
	}
	return errors.Join(err, writeIf(j.files.model, result.Model.Save))
}

// readRows reads the new rows, and any weights. Not collective.
func (j *updateJob) readRows(ctx context.Context, old *sivf.Model, inputs []string) (*corpus.Corpus, error) {
	j.read.Model, j.read.NewTerms, j.read.Progress = old, true, showReading("reading")
	rows, err := corpus.Read(ctx, j.read, inputs...)
	if err != nil {
		return nil, err
	}
	var weighted sivf.Options
	err = cmp.Or(startFiles{weights: j.weights}.read(rows, &weighted), checkNotEmpty(rows.Info(), inputs))
	j.options.Weights = weighted.Weights
	return rows, err
}
