package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
)

// predictJob is the predict command.
type predictJob struct{ labeller }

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
		flags.BoolVar(&j.files.novelty, "novelty", false, "add how unlike the clusters each row is, from 0 to 1, and sum up what is new")
		flags.IntVar(&j.top, "top", 1, "list each row's `n` best clusters in --assignments, or else on standard output")
	})
	registerReading(command, &j.read)
	registerEngine(command, &j.engine, &j.read)
	command.RunE = func(command *cobra.Command, args []string) error {
		if j.top < 1 {
			return errors.New("--top must be at least 1")
		}
		if j.files.assignments == "" && (command.Flags().Changed("top") || j.files.style != "" || j.files.novelty && !j.files.areWanted()) {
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
	j.read.Model, err = loadModel(modelPath)
	if err != nil {
		return err
	}
	j.files.warnOfUnusedIDs(j.read.IDColumn)
	k, _ := j.read.Model.Dims()
	j.top = min(j.top, k)
	novelty := output.Novelty{Sizes: make([]int64, k)}
	err = j.labeller.run(ctx, inputs, func(batch *corpus.Corpus, rows labelledRows) error {
		tellReading(batch.Info())
		addNovelties(&novelty, batch, rows)
		return nil
	})
	if err != nil || !j.files.novelty {
		return err
	}
	return novelty.Write(terminal(j.files.paths()...), j.read.Model)
}

// addNovelties takes in a batch.
func addNovelties(n *output.Novelty, batch *corpus.Corpus, rows labelledRows) {
	const listedTerms = 12
	n.Rows = rows.info.Rows
	for row, novelty := range rows.novelties {
		if cluster := rows.clusters[row*rows.top]; cluster >= 0 {
			n.Sizes[cluster]++
			n.Sum += float64(novelty)
		}
	}
	if isLast := rows.info.Reading != ""; isLast {
		n.UnknownTerms, n.UnknownRows = batch.UnknownTerms(listedTerms)
	}
}
