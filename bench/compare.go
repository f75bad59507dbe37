package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/bench/rivals"
)

// record is one line of the results.
type record struct {
	Method string `json:"method"`
	Rows   int    `json:"rows"`
	K      int    `json:"k"`
	Note   string `json:"note,omitempty"` // why there are no figures
	outcome
	usage
}

// results is the JSON file.
type results struct {
	Input     string   `json:"input"`
	Processor string   `json:"processor"`
	Threads   int      `json:"threads"`
	Runs      []record `json:"runs"`
	Counters  string   `json:"counters"`
	Simulated []record `json:"simulated,omitempty"`
}

type comparison struct {
	results
	workspace
	ks, sizes          []int
	methods, baselines []string
	memory             float64
	out                string
}

func compareCommand() *cobra.Command {
	c := &comparison{}
	command := &cobra.Command{
		Use: "compare [INPUT]", Args: cobra.MaximumNArgs(1), RunE: c.run,
		Short: "Run every method on any input of sivf fit, or on synthetic rows, each in its own process",
	}
	flags := command.Flags()
	flags.IntSliceVar(&c.ks, "k", []int{20, 60, 200}, "numbers of clusters")
	flags.IntSliceVar(&c.sizes, "rows", nil, "numbers of rows from the input's start, 0 for all (default all and a quarter)")
	flags.StringSliceVar(&c.methods, "methods", rivals.Names, "methods")
	flags.StringArrayVar(&c.baselines, "baseline", nil, "NAME=COMMAND, a shell command that prints JSON with seconds and iterations;\n"+
		"{data}, {rows}, {labels} and {iterations} are filled in")
	c.addFlags(flags)
	flags.Float64Var(&c.memory, "memory", cmp.Or(0.75*float64(installedMemory())/1e9, 8), "GB above which a method is skipped")
	flags.StringVar(&c.out, "out", "bench-results", "folder for the JSON, Markdown and SVG")
	return command
}

func (c *comparison) run(command *cobra.Command, args []string) (err error) {
	ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt)
	defer stop()
	if slices.ContainsFunc(c.methods, func(name string) bool { return !slices.Contains(rivals.Names, name) }) ||
		slices.ContainsFunc(c.baselines, func(b string) bool { return !strings.Contains(b, "=") }) || slices.Min(append(c.ks, 1)) < 1 {
		return fmt.Errorf("want methods among %v, baselines as NAME=COMMAND, and each k from 1 up", rivals.Names)
	}
	if err := os.MkdirAll(c.out, 0o777); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.close()) }()
	if err := c.open(ctx, c.out, args); err != nil {
		return err
	}
	c.Processor, c.Input, c.Threads = cpuid.CPU.BrandName, c.inputName, c.threads
	if err = c.measureAll(ctx); err == nil {
		c.simulate(ctx)
	} else if len(c.Runs) == 0 {
		return err
	}
	return cmp.Or(c.write(), err) // What was measured before a failure is kept.
}

func (c *comparison) measureAll(ctx context.Context) error {
	sizes := c.sizes
	if sizes == nil {
		sizes = []int{0, 0}
	}
	for i := range sizes {
		size, err := c.prepare(ctx, sizes[i])
		if err != nil {
			return err
		}
		if c.sizes == nil {
			sizes[1] = max(size.Rows/4, 1)
		}
		for _, k := range c.ks {
			if k > size.Rows {
				fmt.Fprintf(os.Stderr, "skipping k = %d: there are only %d rows\n", k, size.Rows)
			} else if err := c.measure(ctx, size, k); err != nil {
				return err
			}
		}
	}
	return nil
}

// measure runs every method and baseline at one size.
func (c *comparison) measure(ctx context.Context, size shape, k int) error {
	if err := c.pickRows(size.Rows, k); err != nil {
		return err
	}
	reading, err := execute(ctx, c.limit+time.Hour, c.threads, new(outcome), c.words(readOnly, c.threads)...)
	if err != nil {
		return err
	}
	var agreed outcome
	for i, name := range slices.Concat(c.methods, c.baselines) {
		r, words := record{Method: name, Rows: size.Rows, K: k}, c.words(name, c.threads)
		if i >= len(c.methods) {
			var line string
			r.Method, line, _ = strings.Cut(name, "=")
			words = []string{"sh", "-c", strings.NewReplacer("{data}", `"$1"`, "{rows}", `"$2"`, "{labels}", `"$3"`, "{iterations}", `"$4"`).Replace(line),
				"sh", c.file("data.svm"), c.file("rows"), c.file("labels"), strconv.Itoa(cmp.Or(agreed.Iterations, c.maxIter))}
		}
		if need := float64(rivals.Memory(name, size.Rows, size.Terms, k)) / 1e9; need > c.memory {
			r.Note = fmt.Sprintf("skipped: needs %.3g GB", need)
		} else if r.usage, err = execute(ctx, c.limit, c.threads, &r.outcome, words...); err != nil {
			r.Note = err.Error()
		} else if i < len(c.methods) {
			r.Counts, agreed = r.Counts.minus(reading.Counts), cmp.Or(agreed, r.outcome)
			if r.Labels != agreed.Labels {
				return fmt.Errorf("%s gave other labels than the methods before it, at k = %d", name, k)
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "N = %d, k = %d, %s: %s\n", r.Rows, k, r.Method, cmp.Or(r.Note, fmt.Sprintf("%.2f s", r.Seconds)))
		c.Runs = append(c.Runs, r)
	}
	return nil
}

// simulate stands in for hardware counters where there are none.
func (c *comparison) simulate(ctx context.Context) {
	if slices.ContainsFunc(c.Runs, func(r record) bool { return r.Counts != nil }) {
		c.Counters = "Counts are from hardware counters, in user mode; a baseline's include reading its input."
		return
	}
	c.Counters = "This machine has no hardware counters."
	size, err := c.prepare(ctx, 3000)
	k := min(200, size.Rows)
	var reading, whole *counts
	if err = cmp.Or(err, c.pickRows(size.Rows, k)); err == nil {
		reading, err = cachegrind(ctx, c.limit, c.file("counts"), c.words(readOnly, 1)...)
	}
	for i := 0; err == nil && i < len(c.methods); i++ {
		if whole, err = cachegrind(ctx, c.limit, c.file("counts"), c.words(c.methods[i], 1)...); err == nil {
			c.Simulated = append(c.Simulated, record{Method: c.methods[i], Rows: size.Rows, K: k, usage: usage{Counts: whole.minus(reading)}})
		}
	}
	if err != nil {
		c.Counters += " Cachegrind could not simulate them: " + err.Error()
	} else {
		c.Counters += " The counts below are simulated by cachegrind, on one thread with a last-level cache of 1 MiB."
	}
}
