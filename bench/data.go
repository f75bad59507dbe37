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

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/internal/store"
)

func generateCommand() *cobra.Command {
	var synthetic csr.Synthetic
	command := &cobra.Command{Use: "generate OUTPUT.svm", Short: "Write synthetic topical, Zipf-distributed rows", Args: cobra.ExactArgs(1)}
	flags := command.Flags()
	rows := flags.Int("rows", 20_000, "rows")
	flags.IntVar(&synthetic.Terms, "terms", 30_000, "terms")
	flags.IntVar(&synthetic.Length, "draws", 40, "draws a row on average; 71 give about 59 distinct terms")
	flags.IntVar(&synthetic.Topics, "topics", 1000, "topics; 0 for no cluster structure")
	flags.Uint64Var(&synthetic.Seed, "seed", 0, "seed")
	command.RunE = func(command *cobra.Command, args []string) error {
		if synthetic.Terms < 1 || synthetic.Terms >= math.MaxInt32 || synthetic.Length < 1 {
			return fmt.Errorf("--terms and --draws must be positive")
		}
		const run = 4096
		next, starts, texts := 0, make([]int, runtime.GOMAXPROCS(0)), make([]bytes.Buffer, runtime.GOMAXPROCS(0))
		return outfile.Write(args[0], func(out io.Writer) error {
			return machine.InOrder(command.Context(), len(texts), machine.Stages{
				Take: func(w int) (bool, error) {
					starts[w], next = next, next+run
					return starts[w] < *rows, nil
				},
				Work: func(w int) error {
					writeSynthetic(&texts[w], synthetic, starts[w], min(starts[w]+run, *rows))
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
func writeSynthetic(text *bytes.Buffer, synthetic csr.Synthetic, lo, hi int) {
	var row []csr.Entry[int32]
	for i := lo; i < hi; i++ {
		line := append(text.AvailableBuffer(), '0')
		row = synthetic.Row(i, row)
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
			rows, err := corpus.Read(command.Context(), corpus.Options{}, args[0])
			if err != nil {
				return err
			}
			var unit csr.Unit
			weighed, _ := store.Open(rows).Weighed(runtime.GOMAXPROCS(0))
			unit.Scale(weighed, true, runtime.GOMAXPROCS(0))
			var size shape
			err = outfile.Write(args[2], func(out io.Writer) (err error) {
				size, err = writeUsedRows(out, &unit.Matrix, most)
				return err
			})
			if err != nil {
				return err
			}
			return json.NewEncoder(os.Stdout).Encode(size)
		},
	}
}

// writeUsedRows writes the first rows that are not empty as svmlight; all of them if most is 0.
func writeUsedRows(out io.Writer, m *csr.Matrix, most int) (size shape, err error) {
	w, used := bufio.NewWriter(out), make([]bool, m.Cols)
	for i := 0; i < m.Rows() && (most == 0 || size.Rows < most); i++ {
		cols, values := m.Row(i)
		line := append(w.AvailableBuffer(), '0')
		for h, col := range cols {
			if line = fmt.Appendf(line, " %d:%g", col, values[h]); !used[col] {
				used[col], size.Terms = true, size.Terms+1
			}
		}
		if len(cols) > 0 {
			_, _ = w.Write(append(line, '\n')) // Flush reports errors.
			size.Rows++
		}
	}
	return size, w.Flush()
}
