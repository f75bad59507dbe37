package main

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/score"
	"github.com/sivf-go/kmeans/corpus"
)

func evalCommand() *cobra.Command {
	command := &cobra.Command{Use: "eval LABELS TRUTH", Short: "Score labels against known classes: NMI, adjusted Rand index, purity", Args: arguments(2, 2)}
	asJSON := command.Flags().Bool("json", false, "print JSON")
	charset := command.Flags().String("encoding", "", "`name` of the files' encoding")
	command.RunE = func(_ *cobra.Command, args []string) error {
		return failed(evaluate(args[0], args[1], *charset, *asJSON, os.Stdout))
	}
	return command
}

// evaluate scores a file of labels against one of true classes, a name a line.
func evaluate(labelsPath, truthPath, charset string, asJSON bool, out io.Writer) error {
	var columns [2][]string
	for i, path := range []string{labelsPath, truthPath} {
		lines, err := corpus.Lines(path, charset)
		if err != nil {
			return err
		}
		if len(lines) == 0 {
			return fmt.Errorf("%s: the file is empty", path)
		}
		if at := slices.Index(lines, ""); at >= 0 {
			return fmt.Errorf("%s:%d: the line is blank, but every row needs a label", path, at+1)
		}
		columns[i] = lines
	}
	if len(columns[0]) != len(columns[1]) {
		return fmt.Errorf("%s has %d lines but %s has %d; each needs one for every row, and no header",
			labelsPath, len(columns[0]), truthPath, len(columns[1]))
	}
	s := score.Compare(columns[0], columns[1])
	if asJSON {
		return writeJSON(out, &s)
	}
	_, err := fmt.Fprintf(out, "NMI     %.6f\nARI     %.6f\npurity  %.6f\n", s.NMI, s.ARI, s.Purity)
	return err
}
