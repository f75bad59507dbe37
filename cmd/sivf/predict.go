package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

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
		Args:  arguments(2, -1),
	}
	j.files.register(command.Flags())
	command.Flags().IntVar(&j.top, "top", 1, "clusters to list for each row, in --assignments (default standard output)")
	registerReading(command.Flags(), &j.read)
	registerEngine(command.Flags(), &j.engine)
	command.RunE = func(command *cobra.Command, args []string) error {
		if j.top < 1 {
			return errors.New("--top must be at least 1")
		}
		if j.files.assignments == "" && (command.Flags().Changed("top") || j.files.style != "") {
			j.files.assignments = "-"
		} else if j.files.assignments == "" && j.files.labels == "" {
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
	if err := checkFiles(append([]string{modelPath}, inputs...), j.files.labels, j.files.assignments); err != nil {
		return err
	}
	if j.read.Model, err = loadModel(modelPath); err != nil {
		return err
	}
	j.files.warnOfUnusedIDs(j.read.IDColumn)
	k, _ := j.read.Model.Dims()
	top := min(j.top, k)
	return j.files.write(top, func(w *rowWriter) error {
		return corpus.Stream(ctx, j.read, func(batch *corpus.Corpus) error {
			clusters, similarities, err := j.read.Model.PredictTop(ctx, batch, top, j.engine)
			if err != nil {
				return err
			}
			tellReading(batch.Info())
			return w.write(labelledRows{batch, batch.Info(), clusters, similarities})
		}, inputs...)
	})
}
