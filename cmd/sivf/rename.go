package main

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/mpi"
	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/listing"
	"github.com/sivf-go/kmeans/sivf"
)

// renameJob is the rename command.
type renameJob struct{ model, names, renamed, encoding string }

func renameCommand() *cobra.Command {
	var j renameJob
	command := &cobra.Command{
		Use:   "rename MODEL NAMES --model FILE",
		Short: "Give clusters names of your own",
		Long: "Give clusters names of your own, which last through updates.\n\n" +
			"NAMES is any table with the columns cluster and name, such as an edited list from sivf clusters.\n" +
			"An empty name gives a cluster back the name that sivf makes. FILE may be MODEL itself.",
		Example: "  sivf clusters topics.sivf -o names.csv\n  sivf rename topics.sivf names.csv --model topics.sivf",
		Args:    arguments(2, 2),
	}
	command.Flags().StringVar(&j.renamed, "model", "", "save the renamed model to `file`")
	command.Flags().StringVar(&j.encoding, "encoding", "", "`name` of the table's encoding, such as windows-1252 (default detected)")
	command.RunE = func(command *cobra.Command, args []string) error {
		if j.renamed == "" {
			return errors.New("name the renamed model with --model; it may be the old one")
		}
		j.model, j.names = args[0], args[1]
		return failed(mpi.Alone("rename", func() error { return j.run(command.Context()) }))
	}
	return command
}

func (j renameJob) run(ctx context.Context) error {
	if err := checkFiles([]string{j.names}, j.renamed); err != nil {
		return err
	}
	model, err := loadModel(j.model)
	if err != nil {
		return err
	}
	shown, err := listing.Names(ctx, model, sivf.Engine{})
	if err != nil {
		return err
	}
	names, err := corpus.ReadNames(j.names, j.encoding, len(shown))
	if err != nil {
		return err
	}
	// A name that has not been edited is not a given name, and may still change with its cluster.
	maps.DeleteFunc(names, func(cluster int, name string) bool {
		return name == shown[cluster] || name == output.Plain(shown[cluster])
	})
	model, err = model.WithNames(names)
	if err == nil {
		err = writeIf(j.renamed, model.Save)
	}
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(terminal(j.renamed), "Renamed %d of %d clusters.\n", len(names), len(shown))
	return err
}
