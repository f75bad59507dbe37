package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"text/tabwriter"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"
)

// The headline is a million rows in 20,000 clusters. This is as much of it as the
// paper's method does in a minute or two.
const headlineRows, rowsPerCluster = 300_000, 50

// headline runs the default fit, plain k-means and the paper's method side by side.
type headline struct {
	workspace
	rows, k int
}

func headlineCommand() *cobra.Command {
	h := &headline{}
	command := &cobra.Command{
		Use: "headline [INPUT]", Args: cobra.MaximumNArgs(1), RunE: h.run,
		Short: "Time the default fit, plain k-means and the paper's method, on any input of sivf fit or on synthetic rows",
	}
	command.Flags().IntVar(&h.rows, "rows", headlineRows, "rows to generate, or to take from the input's start; 0 for all of it")
	command.Flags().IntVar(&h.k, "k", 0, fmt.Sprint("clusters (default one for every ", rowsPerCluster, " rows)"))
	h.addFlags(command.Flags())
	return command
}

func (h *headline) run(command *cobra.Command, args []string) (err error) {
	ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt)
	defer stop()
	defer func() { err = errors.Join(err, h.close()) }()
	// Rows of about 30 terms, as paragraphs have.
	if err := h.open(ctx, "", args, "--rows", strconv.Itoa(cmp.Or(h.rows, headlineRows)), "--terms", "150000", "--draws", "35"); err != nil {
		return err
	}
	size, err := h.prepare(ctx, h.rows)
	if err != nil {
		return err
	}
	k := cmp.Or(h.k, max(2, size.Rows/rowsPerCluster))
	if k < 1 || k > size.Rows {
		return fmt.Errorf("cannot make %d clusters of %d rows", k, size.Rows)
	}
	if err := h.pickRows(size.Rows, k); err != nil {
		return err
	}
	fmt.Printf("%d rows and %d terms (%s) in %d clusters, on %d threads of %s.\n", size.Rows, size.Terms,
		printable(h.inputName), k, h.threads, cmp.Or(printable(cpuid.CPU.BrandName), "this processor"))
	return h.compare(ctx, size.Rows)
}

func (h *headline) compare(ctx context.Context, rows int) (err error) {
	fits := []struct {
		title, method string
		outcome
		usage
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
			fit.title, fit.Seconds, paper.Seconds/fit.Seconds, fit.Objective/float64(rows), fit.Iterations, fit.PeakBytes>>20)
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
