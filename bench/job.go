package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"
)

const rowsPerCluster = 50

// job is one set of rows and one number of clusters, which a command fits in several ways.
type job struct {
	workspace
	rows, k int
}

// trial is the outcome and the cost of one fit.
type trial struct {
	outcome
	usage
}

// command returns a subcommand that sets the job up, describes it, and calls measure.
func (j *job) command(name, short string, defaultRows int, measure func(context.Context) error) *cobra.Command {
	command := &cobra.Command{Use: name + " [INPUT]", Short: short + ", on any input of sivf fit or on synthetic rows", Args: cobra.MaximumNArgs(1)}
	command.Flags().IntVar(&j.rows, "rows", defaultRows, "rows to generate, or to take from the input's start; 0 for all of it")
	command.Flags().IntVar(&j.k, "k", 0, fmt.Sprint("clusters (default one for every ", rowsPerCluster, " rows)"))
	j.addFlags(command.Flags())
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt)
		defer stop()
		defer func() { err = errors.Join(err, j.close()) }()
		// Rows of about 30 terms, as paragraphs have.
		if err := j.open(ctx, "", args, "--rows", strconv.Itoa(cmp.Or(j.rows, defaultRows)), "--terms", "150000", "--draws", "35"); err != nil {
			return err
		}
		if err := j.setUp(ctx); err != nil {
			return err
		}
		return measure(ctx)
	}
	return command
}

// setUp writes the data and the starting rows, and settles the numbers of rows and clusters.
func (j *job) setUp(ctx context.Context) error {
	size, err := j.prepare(ctx, j.rows)
	if err != nil {
		return err
	}
	j.rows = size.Rows
	j.k = cmp.Or(j.k, max(2, j.rows/rowsPerCluster))
	if j.k < 1 || j.k > j.rows {
		return fmt.Errorf("cannot make %d clusters of %d rows", j.k, j.rows)
	}
	fmt.Printf("%d rows and %d terms (%s) in %d clusters, on %d threads of %s.\n", j.rows, size.Terms,
		printable(j.inputName), j.k, j.threads, cmp.Or(printable(cpuid.CPU.BrandName), "this processor"))
	return j.pickRows(j.rows, j.k)
}
