package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

const (
	scalingRows = 1_000_000
	// scalingRuns is how often each number of threads is timed. The fastest run counts.
	scalingRuns = 3
)

// scaling times the default fit on more and more threads.
type scaling struct {
	job
	out string
}

func scalingCommand() *cobra.Command {
	s := &scaling{}
	command := s.command("scaling", "Time the default fit on 1, 2, 4 and so on threads", scalingRows, s.measure)
	command.Flags().StringVar(&s.out, "out", ".", "folder for the plots")
	command.Flags().Lookup("threads").Usage = "threads, at most"
	return command
}

// threadCounts returns the powers of two below most, and most itself.
func threadCounts(most int) (counts []int) {
	for threads := 1; threads < most; threads *= 2 {
		counts = append(counts, threads)
	}
	return append(counts, max(1, most))
}

func (s *scaling) measure(ctx context.Context) error {
	if err := os.MkdirAll(s.out, 0o777); err != nil {
		return err
	}
	title := fmt.Sprintf("%s, %d rows, k = %d", s.inputName, s.rows, s.k)
	times := chart{title: title, xLabel: "threads", yLabel: "seconds"}
	memory := chart{title: title, xLabel: "threads", yLabel: "peak MiB"}
	var alone trial
	fmt.Printf("\n%7s %9s %15s %10s\n", "Threads", "Seconds", "Times as fast", "Peak MiB")
	for _, threads := range threadCounts(s.threads) {
		best, err := s.fastest(ctx, threads)
		if err != nil {
			return fmt.Errorf("%d threads: %w", threads, err)
		}
		if threads == 1 {
			alone = best
		}
		if best.Labels != alone.Labels || best.Objective != alone.Objective {
			return fmt.Errorf("%d threads gave other clusters than one thread, which is a fault in sivf", threads)
		}
		fmt.Printf("%7d %9.2f %15.1f %10d\n", threads, best.Seconds, alone.Seconds/best.Seconds, best.PeakBytes>>20)
		times.add("default fit", threads, best.Seconds)
		times.add("perfect scaling", threads, alone.Seconds/float64(threads))
		memory.add("default fit", threads, float64(best.PeakBytes)/(1<<20))
	}
	timePath := filepath.Join(s.out, "time-by-threads.svg")
	memoryPath := filepath.Join(s.out, "memory-by-threads.svg")
	if err := cmp.Or(times.write(timePath), memory.write(memoryPath)); err != nil {
		return err
	}
	fmt.Printf("\nEach line is the fastest of %d runs, and the seconds leave out reading. All lines gave the same labels.\n", scalingRuns)
	fmt.Printf("The plots are %s and %s.\n", printable(timePath), printable(memoryPath))
	return nil
}

func (s *scaling) fastest(ctx context.Context, threads int) (best trial, err error) {
	for run := range scalingRuns {
		var next trial
		if next.usage, err = execute(ctx, s.limit, threads, &next.outcome, s.words(defaultFit, threads)...); err != nil {
			return trial{}, err
		}
		if run == 0 || next.Seconds < best.Seconds {
			best = next
		}
	}
	return best, nil
}
