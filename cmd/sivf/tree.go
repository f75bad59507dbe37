package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/cmd/sivf/internal/treefile"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/internal/tree"
)

// treeFile is the output of --tree.
type treeFile struct {
	path      string // "" for none
	branching int
}

func (f *treeFile) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.path, "tree", "", "write a tree over the clusters to `path`: a folder for PECOS, a .txt file for napkinXC, or a .csv file of each row's path")
	flags.IntVar(&f.branching, "branching", 16, "in the tree, at most `n` children for a node above the clusters")
}

func (f treeFile) check(flags *pflag.FlagSet) error {
	switch {
	case f.branching < 2:
		return errors.New("--branching must be at least 2")
	case f.path == "" && flags.Changed("branching"):
		return errors.New("--branching needs --tree")
	case slices.Contains([]string{".json", ".jsonl", ".tsv", ".npz", ".xlsx", ".parquet", ".gz", ".zip"}, f.ending()):
		return fmt.Errorf("--tree %s: a tree is written to a folder, or to a file whose name ends in .txt or .csv", f.path)
	}
	return nil
}

func (f treeFile) ending() string { return strings.ToLower(filepath.Ext(f.path)) }

func (f treeFile) isTable() bool { return f.ending() == ".csv" || f.path == "-" }

func (f treeFile) isFolder() bool { return f.path != "" && !f.isTable() && f.ending() != ".txt" }

// files returns the files that write may replace.
func (f treeFile) files() ([]string, error) {
	if f.isFolder() {
		return treefile.PECOS(f.path).Files()
	}
	return []string{f.path}, nil
}

// These are the bytes of memory that each row takes while a tree is written.
const napkinBytes, pecosBytes = 24, 96

// write makes and writes the tree, if one is wanted, and returns a line about it for the summary. Not collective.
func (f treeFile) write(ctx context.Context, r fitted) (summary string, err error) {
	if f.path == "" {
		return "", nil
	}
	showProgress("making the tree")
	parents, err := r.model.Tree(ctx, f.branching, r.balanced, r.engine)
	if err != nil {
		return "", err
	}
	summary = "The tree's levels have 1"
	for _, level := range parents {
		summary += fmt.Sprint(", ", len(level))
	}
	summary += " nodes."
	if f.isTable() {
		clearProgress()
		return summary, outfile.Write(f.path, func(out io.Writer) error { return writePaths(out, parents, r.rows) })
	}
	rows, bytesPerRow := r.rows.info.Rows, int64(napkinBytes)
	if f.isFolder() {
		bytesPerRow = pecosBytes
	}
	if err := machine.Need(fmt.Sprintf("a tree of all %d rows, the empty ones too,", rows), bytesPerRow*rows); err != nil {
		return "", err
	}
	labels, empty := r.rows.allLabels()
	if empty > 0 {
		summary += fmt.Sprintf(" It needs every row, so it has the %d empty ones in the smallest clusters.", empty)
	}
	whole := tree.WithRows(parents, labels)
	if f.isFolder() {
		summary += fmt.Sprintf(" PECOS's xlinear takes the folder, and its xtransformer only the file C%d.npz.", len(whole)-1)
		return summary, treefile.PECOS(f.path).Write(whole)
	}
	return summary, outfile.Write(f.path, func(out io.Writer) error { return treefile.WriteNapkin(out, whole) })
}

func writePaths(out io.Writer, parents [][]int32, rows labelledRows) error {
	paths := output.NewPaths(out, parents)
	rows.each(0, rows.info.Rows, paths.Row)
	return paths.Flush()
}
