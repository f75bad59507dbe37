package main

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/bench/rivals"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// These are methods beside those of package rivals.
const (
	// readOnly stops after reading, for its counts to be taken off the others'.
	readOnly = "read"
	// defaultFit is what sivf fit does unless told otherwise. Of the starting rows it takes only their number.
	defaultFit = "default"
)

// outcome is what a run prints. A baseline needs only the first two.
type outcome struct {
	Seconds    float64 `json:"seconds"`
	Iterations int     `json:"iterations"`
	Objective  float64 `json:"objective,omitempty"`
	Share      float64 `json:"similarity_share,omitempty"` // of N·k, over all iterations
	Labels     uint32  `json:"labels_crc,omitempty"`
}

func runCommand() *cobra.Command {
	command := &cobra.Command{Use: "run METHOD DATA ROWS", Short: "Run one method from given starting rows, and print JSON", Args: cobra.ExactArgs(3)}
	threads := command.Flags().Int("threads", 0, "threads (default every core)")
	maxIter := command.Flags().Int("max-iter", 0, "assignment steps, at most")
	kernel := command.Flags().String("kernel", "auto", "instruction set of sivf's own methods")
	command.RunE = func(command *cobra.Command, args []string) error {
		machine.ExpectThreads(*threads)
		machine.CollectEagerly() // as the command does, so that the peak is mostly memory in use
		config, err := search.NewConfig(*kernel, search.Auto, *threads)
		if err != nil {
			return err
		}
		method, computed := rivals.New(args[0], config)
		if method == nil && args[0] != readOnly && args[0] != defaultFit {
			return fmt.Errorf("unknown method %q: want one of %v", args[0], rivals.Names)
		}
		o := fit.Options{KeepEmpty: true, InPlace: true, MaxIter: *maxIter, Search: config, NewMethod: func() fit.Method { return method }}
		if o.InitRows, err = readRows(args[2]); err != nil {
			return err
		}
		rows, err := corpus.Read(command.Context(), corpus.Options{Threads: config.Threads, Weighting: "none"}, args[1])
		if err != nil {
			return err
		}
		var result outcome
		if began := time.Now(); args[0] == defaultFit {
			engine := sivf.Engine{Threads: *threads, Kernel: *kernel}
			r, err := sivf.Fit(command.Context(), rows, sivf.Options{K: len(o.InitRows), MaxIter: *maxIter, InPlace: true, Engine: engine})
			if err != nil {
				return err
			}
			result = outcome{Seconds: time.Since(began).Seconds(), Iterations: len(r.History), Objective: r.Objective}
			result.Labels = crc32.ChecksumIEEE(machine.Bytes(r.Labels))
		} else if method != nil {
			r, err := fit.Fit(command.Context(), store.Open(rows).Matrix, o)
			if err != nil {
				return err
			}
			all := float64(len(r.Labels)) * float64(len(r.Sizes)*len(r.History))
			result = outcome{time.Since(began).Seconds(), len(r.History), r.Objective, float64(computed()) / all, crc32.ChecksumIEEE(machine.Bytes(r.Labels))}
		}
		return json.NewEncoder(os.Stdout).Encode(result)
	}
	return command
}

func readRows(path string) ([]int64, error) {
	_, lines, err := corpus.ReadTable(path, "")
	rows := make([]int64, len(lines))
	for i, line := range lines {
		if rows[i], err = strconv.ParseInt(line[0], 10, 64); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
	}
	return rows, err
}
