package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/score"
)

// evalJob is the eval command.
type evalJob struct {
	encoding, column, idColumn string
	asJSON                     bool
}

func evalCommand() *cobra.Command {
	j := &evalJob{}
	command := &cobra.Command{
		Use: "eval LABELS TRUTH", Short: "Score labels against known classes: NMI, adjusted Rand index, purity",
		Long: "Score labels against known classes: NMI, adjusted Rand index, purity.\n\n" +
			"Each file has a name a line, or is a table. Two tables that have ids are joined by them.\n" +
			"The labels are in the column cluster or label, or in cluster_2 and so on if --annotate has added that.",
		Example: "  sivf eval clusters.csv reviews.csv --column category",
		Args:    arguments(2, 2),
		RunE:    func(_ *cobra.Command, args []string) error { return failed(j.run(args[0], args[1])) },
	}
	flags := command.Flags()
	flags.BoolVar(&j.asJSON, "json", false, "print JSON")
	flags.StringVar(&j.column, "column", "", "`name`, or number from 1, of the column of TRUTH that has the classes")
	flags.StringVar(&j.idColumn, "id-column", "", "`name`, or number from 1, of the column of TRUTH that has the ids (default id)")
	flags.StringVar(&j.encoding, "encoding", "", "`name` of the files' encoding")
	return command
}

func (j *evalJob) run(labelsPath, truthPath string) error {
	labels, err := score.ReadLabels(labelsPath, j.encoding, score.Columns{Usual: []string{"cluster", "label"}, ID: j.idColumn, OfClusters: true})
	if err != nil {
		return err
	}
	truth, err := score.ReadLabels(truthPath, j.encoding, score.Columns{
		Label: j.column, Usual: []string{"label", "class", "category", "truth", "target", "topic", "cluster"}, ID: j.idColumn,
	})
	if err != nil {
		return err
	}
	classes, err := score.Join(labels, truth)
	if err != nil {
		return err
	}
	for _, file := range []*score.Labels{labels, truth} {
		if file.AllDiffer() {
			warn(file.Path + ": every row has a label of its own, which makes the scores meaningless")
		}
	}
	s := score.Compare(labels.Names, classes)
	if j.asJSON {
		return writeJSON(os.Stdout, &s)
	}
	_, err = fmt.Printf("NMI     %.6f\nARI     %.6f\npurity  %.6f\n", s.NMI, s.ARI, s.Purity)
	return err
}
