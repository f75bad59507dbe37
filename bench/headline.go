package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"text/tabwriter"

	"github.com/spf13/cobra"
)

// The headline is a million rows in 20,000 clusters. This is as much of it as the
// paper's method does in a minute or two.
const headlineRows = 300_000

// headline runs the default fit, plain k-means and the paper's method side by side.
type headline struct{ job }

func headlineCommand() *cobra.Command {
	h := &headline{}
	return h.command("headline", "Time the default fit, plain k-means and the paper's method", headlineRows, h.compare)
}

func (h *headline) compare(ctx context.Context) (err error) {
	fits := []struct {
		title, method string
		trial
	}{{title: "Default fit", method: defaultFit}, {title: "Plain k-means", method: "auto"}, {title: "The paper's method", method: "sivf-scalar"}}
	for i := range fits {
		fit := &fits[i]
		fmt.Fprintln(os.Stderr, fit.title+"...")
		if fit.usage, err = execute(ctx, h.limit, h.threads, &fit.outcome, h.words(fit.method, h.threads)...); err != nil {
			return fmt.Errorf("%s: %w", fit.method, err)
		}
	}
	exact, paper := fits[1], fits[2]
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', tabwriter.AlignRight)
	text := "\n\tSeconds\tTimes as fast\tObjective a row\tIterations\tPeak MiB\t\n"
	for _, fit := range fits {
		text += fmt.Sprintf("%s\t%.2f\t%.1f\t%.4f\t%d\t%d\t\n",
			fit.title, fit.Seconds, paper.Seconds/fit.Seconds, fit.Objective/float64(h.rows), fit.Iterations, fit.PeakBytes>>20)
	}
	_, _ = fmt.Fprint(table, text) // Flush reports errors.
	if err := table.Flush(); err != nil {
		return err
	}
	if exact.Labels != paper.Labels {
		return errors.New("plain k-means and the paper's method gave different labels, which is a fault in one of them")
	}
	fmt.Println("\nPlain k-means and the paper's method start from the same random rows, and their labels agree.")
	fmt.Println("The default fit has its own start. A higher objective is better, and the seconds leave out reading.")
	return nil
}
