package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// workspace is a folder with the data and starting rows on which methods are compared.
type workspace struct {
	maxIter, threads int
	kernel           string
	limit            time.Duration

	self, scratch     string // this program, and the folder
	source, inputName string
}

func (w *workspace) addFlags(flags *pflag.FlagSet) {
	flags.IntVar(&w.maxIter, "max-iter", 1000, "assignment steps, at most")
	flags.IntVar(&w.threads, "threads", runtime.GOMAXPROCS(0), "threads")
	flags.StringVar(&w.kernel, "kernel", "auto", "instruction set of sivf's own methods")
	flags.DurationVar(&w.limit, "timeout", time.Hour, "limit on each run")
}

// open makes the folder inside another. Without an input, it generates one with the given flags.
func (w *workspace) open(ctx context.Context, inside string, input []string, generating ...string) (err error) {
	if w.self, err = os.Executable(); err != nil {
		return err
	}
	if w.scratch, err = os.MkdirTemp(inside, "scratch"); err != nil {
		return err
	}
	if len(input) > 0 {
		w.inputName, w.source = filepath.Base(input[0]), input[0]
		return nil
	}
	w.inputName, w.source = "synthetic rows", w.file("synthetic.svm")
	generate := generateCommand()
	generate.SetArgs(append(generating, w.source))
	return generate.ExecuteContext(ctx)
}

func (w *workspace) close() error { return os.RemoveAll(w.scratch) }

func (w *workspace) file(name string) string { return filepath.Join(w.scratch, name) }

// prepare writes the first rows of the input for the methods to read; all of them if rows is 0.
func (w *workspace) prepare(ctx context.Context, rows int) (size shape, err error) {
	_, err = execute(ctx, w.limit+time.Hour, w.threads, &size, w.self, "prepare", w.source, strconv.Itoa(rows), w.file("data.svm"))
	return size, err
}

// pickRows writes the starting rows that every method shares.
func (w *workspace) pickRows(rows, k int) error {
	chosen := rand.New(rand.NewPCG(uint64(k), 0)).Perm(rows)[:k]
	return os.WriteFile(w.file("rows"), []byte(strings.ReplaceAll(strings.Trim(fmt.Sprint(chosen), "[]"), " ", "\n")+"\n"), 0o666)
}

// words returns the command that runs a method.
func (w *workspace) words(method string, threads int) []string {
	return []string{w.self, "run", method, w.file("data.svm"), w.file("rows"),
		"--threads", strconv.Itoa(threads), "--max-iter", strconv.Itoa(w.maxIter), "--kernel", w.kernel}
}
