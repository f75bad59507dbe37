package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/report"
)

func reportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "report MODEL -o FILE.html",
		Short:   "Write a page for browsing a model's clusters",
		Example: "  sivf report topics.sivf -o topics.html",
		Args:    arguments(1, 1),
	}
	path := command.Flags().StringP("output", "o", "", "the page's `file`")
	var options report.Options
	command.Flags().StringVar(&options.Title, "title", "", "the page's heading, as `text` (default \"Clusters of\" and the input's name)")
	command.RunE = func(command *cobra.Command, args []string) error {
		if *path == "" {
			return errors.New("name the page with -o")
		}
		return failed(writeReport(command.Context(), args[0], *path, options))
	}
	return command
}

func writeReport(ctx context.Context, modelPath, path string, options report.Options) error {
	if err := checkFiles([]string{modelPath}, path); err != nil {
		return err
	}
	model, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	return outfile.Write(path, func(out io.Writer) error { return report.Write(ctx, out, model, options) })
}
