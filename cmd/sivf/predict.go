package main

import (
	"cmp"
	"context"
	"errors"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/sivf"
)

// predictJob is the predict command.
type predictJob struct {
	read   corpus.Options
	engine sivf.Engine
	files  rowFiles
	top    int
}

func predictCommand() *cobra.Command {
	j := &predictJob{}
	command := &cobra.Command{
		Use:   "predict MODEL INPUT...",
		Short: "Assign rows to a model's clusters",
		Long:  "Assign rows to a model's clusters. With no output file, labels go to standard output.",
		Example: `  sivf predict topics.sivf new.csv --annotate new-with-clusters.csv
  echo 'Is it raining?' | sivf predict topics.sivf - --top 3`,
		Args: arguments(2, -1),
	}
	section(command, "Outputs", func(flags *pflag.FlagSet) {
		j.files.register(flags)
		flags.IntVar(&j.top, "top", 1, "list each row's `n` best clusters in --assignments, or else on standard output")
	})
	registerReading(command, &j.read)
	registerEngine(command, &j.engine, &j.read)
	command.RunE = func(command *cobra.Command, args []string) error {
		if j.top < 1 {
			return errors.New("--top must be at least 1")
		}
		if j.files.assignments == "" && (command.Flags().Changed("top") || j.files.style != "") {
			j.files.assignments = "-"
		} else if !j.files.areWanted() {
			j.files.labels = "-"
		}
		if err := checkOptions(j.read, &j.engine); err != nil {
			return err
		}
		return failed(j.run(command.Context(), args[0], args[1:]))
	}
	return command
}

// run writes each input row's best clusters, a batch at a time.
func (j *predictJob) run(ctx context.Context, modelPath string, inputs []string) (err error) {
	if err := cmp.Or(checkTableName(j.files.annotated), checkFiles(append([]string{modelPath}, inputs...), j.files.paths()...)); err != nil {
		return err
	}
	if j.read.Model, err = loadModel(modelPath); err != nil {
		return err
	}
	j.files.warnOfUnusedIDs(j.read.IDColumn)
	k, _ := j.read.Model.Dims()
	top := min(j.top, k)
	return j.files.write(top, func(w *rowWriter) error {
		if j.files.annotated == "" {
			return j.stream(ctx, inputs, top, func(_ *corpus.Corpus, rows labelledRows) error { return w.write(rows) })
		}
		j.read.Records, w.hasOthers = true, true
		return annotate(ctx, j.files.annotated, j.read.Model, j.engine, func(add func(*corpus.Corpus, labelledRows) error) error {
			return j.stream(ctx, inputs, top, func(batch *corpus.Corpus, rows labelledRows) error {
				err := add(batch, rows)
				if errors.Is(err, syscall.EPIPE) && len(w.files) > 0 { // The other outputs go on.
					add, w.closedPipe, err = func(*corpus.Corpus, labelledRows) error { return nil }, err, nil
					w.hasOthers = false
				}
				return cmp.Or(err, w.write(rows))
			})
		})
	})
}

func (j *predictJob) stream(ctx context.Context, inputs []string, top int, write func(*corpus.Corpus, labelledRows) error) error {
	return corpus.Stream(ctx, j.read, func(batch *corpus.Corpus) error {
		clusters, similarities, err := j.read.Model.PredictTop(ctx, batch, top, j.engine)
		if err != nil {
			return err
		}
		tellReading(batch.Info())
		return write(batch, labelledRows{batch, batch.Info(), top, clusters, similarities})
	}, inputs...)
}
