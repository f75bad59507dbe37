package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/internal/atomicfile"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/formats"
	"github.com/sivf-go/kmeans/internal/input"
	"github.com/sivf-go/kmeans/internal/source"
	"github.com/sivf-go/kmeans/internal/synth"
)

func generateCommand() *cobra.Command {
	var corpus synth.Corpus
	command := &cobra.Command{Use: "generate OUTPUT.svm", Short: "Write synthetic topical, Zipf-distributed rows", Args: cobra.ExactArgs(1)}
	flags := command.Flags()
	rows := flags.Int("rows", 20_000, "rows")
	flags.IntVar(&corpus.Terms, "terms", 30_000, "terms")
	flags.IntVar(&corpus.Length, "draws", 40, "draws a row on average; 71 give about 59 distinct terms")
	flags.IntVar(&corpus.Topics, "topics", 1000, "topics; 0 for no cluster structure")
	flags.Uint64Var(&corpus.Seed, "seed", 0, "seed")
	command.RunE = func(command *cobra.Command, args []string) error {
		if corpus.Terms < 1 || corpus.Terms >= math.MaxInt32 || corpus.Length < 1 {
			return fmt.Errorf("--terms and --draws must be positive")
		}
		const run = 4096
		next, starts, texts := 0, make([]int, runtime.GOMAXPROCS(0)), make([]bytes.Buffer, runtime.GOMAXPROCS(0))
		return atomicfile.Write(args[0], func(out io.Writer) error {
			return source.InOrder(command.Context(), len(texts), source.Stages{
				Take: func(w int) (bool, error) {
					starts[w], next = next, next+run
					return starts[w] < *rows, nil
				},
				Work: func(w int) error {
					writeSynthetic(&texts[w], corpus, starts[w], min(starts[w]+run, *rows))
					return nil
				},
				Commit: func(w int) error {
					_, err := texts[w].WriteTo(out)
					return err
				},
			})
		})
	}
	return command
}

// writeSynthetic rounds values to whole tenths, which keeps a large file small.
func writeSynthetic(text *bytes.Buffer, corpus synth.Corpus, lo, hi int) {
	var row []csr.Entry[int32]
	for i := lo; i < hi; i++ {
		line := append(text.AvailableBuffer(), '0')
		row = corpus.Row(i, row)
		for _, e := range row {
			line = append(strconv.AppendInt(append(line, ' '), int64(e.Index), 10), ':')
			line = strconv.AppendInt(line, int64(10*e.Value+0.5), 10)
		}
		text.Write(append(line, '\n'))
	}
}

// shape is the size of a prepared file.
type shape struct{ Rows, Terms int }

// prepareCommand is a process of its own so that the runner stays small: Linux
// counts a parent's peak memory in its children's.
func prepareCommand() *cobra.Command {
	return &cobra.Command{
		Use: "prepare INPUT ROWS OUTPUT", Hidden: true, Args: cobra.ExactArgs(3),
		Short: "Write the first rows that are not empty, at unit length, as every baseline can read them",
		RunE: func(command *cobra.Command, args []string) error {
			most, err := strconv.Atoi(args[1])
			if err != nil {
				return err
			}
			threads := runtime.GOMAXPROCS(0)
			d, err := input.Read(command.Context(), args[:1], input.Options{Threads: threads, Weighting: "auto", Sublinear: true})
			if err != nil {
				return err
			}
			var unit csr.Unit
			unit.Scale(d.Matrix, true, threads)
			d.Space.IDs = nil
			ids, used, size := d.Space.AllIDs(unit.Cols), make([]bool, unit.Cols), shape{}
			err = atomicfile.Write(args[2], func(out io.Writer) error {
				w := bufio.NewWriter(out)
				for i := 0; i < unit.Rows() && (most == 0 || size.Rows < most); i++ {
					cols, values := unit.Row(i)
					for _, col := range cols {
						if !used[col] {
							used[col], size.Terms = true, size.Terms+1
						}
					}
					if len(cols) > 0 {
						formats.WriteSVMLight(w, ids, cols, values)
						size.Rows++
					}
				}
				return w.Flush()
			})
			if err != nil {
				return err
			}
			return json.NewEncoder(os.Stdout).Encode(size)
		},
	}
}
