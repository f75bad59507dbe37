package main

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/internal/listing"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/sivf"
)

func clustersCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "clusters MODEL",
		Short: "List a model's clusters, with their names, terms and neighbours",
		Long: "List a model's clusters: size, cohesion, name, top terms and nearest clusters.\n\n" +
			"Cohesion is the mean cosine of a cluster's rows with its centroid. The columns of fit --by follow.\n" +
			"A terminal gets aligned columns, and a pipe gets CSV.",
		Example: "  sivf clusters topics.sivf --groups 10\n  sivf clusters topics.sivf -o clusters.csv",
		Args:    arguments(1, 1),
	}
	path := command.Flags().StringP("output", "o", "", "write to `file`: CSV, or JSON Lines if it ends in .jsonl")
	groups := command.Flags().Int("groups", 0, "also put the clusters in `n` groups, by clustering their centroids")
	command.RunE = func(command *cobra.Command, args []string) error {
		if *groups < 1 && command.Flags().Changed("groups") {
			return errors.New("--groups must be at least 1")
		}
		return failed(listClusters(command.Context(), args[0], cmp.Or(*path, "-"), *groups))
	}
	return command
}

func listClusters(ctx context.Context, modelPath, path string, groups int) error {
	if err := cmp.Or(checkTableName(path), checkFiles([]string{modelPath}, path)); err != nil {
		return err
	}
	model, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	list, err := listing.Of(ctx, model, sivf.Engine{})
	if err == nil && groups > 0 {
		err = listing.AddGroups(ctx, model, groups, list)
	}
	if err != nil {
		return err
	}
	return outfile.Write(path, func(out io.Writer) error {
		if output.NamedAsJSON(path) {
			return listing.WriteJSON(out, list, model)
		}
		return output.WriteClusters(out, list, model)
	})
}
