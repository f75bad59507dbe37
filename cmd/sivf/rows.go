package main

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// rowFiles are the outputs that have a line for each row.
type rowFiles struct {
	labels, assignments, annotated string
	style                          output.Style // of assignments; "" to go by its name
}

func (f *rowFiles) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.labels, "labels", "", "write a cluster number a line to `file`; -1 for an empty row")
	flags.StringVar(&f.assignments, "assignments", "", "write id, cluster and similarity to `file`, as .csv or .jsonl")
	flags.StringVar(&f.annotated, "annotate", "", "write the input table to `file`, with each row's cluster, its name and the similarity")
	choose(flags, &f.style, "assignments-format", "the form of --assignments, in place of going by its name", output.CSV, output.JSONLines)
}

func (f rowFiles) paths() []string { return []string{f.labels, f.assignments, f.annotated} }

func (f rowFiles) areWanted() bool { return cmp.Or(f.paths()...) != "" }

// rowNames is the part of a corpus that says which rows it has.
type rowNames interface {
	Number(row int) int64
	ID(row int) string
}

// labelledRows is rows with their best clusters.
type labelledRows struct {
	rowNames
	info         corpus.Info
	top          int // clusters for each row
	clusters     []int32
	similarities []float32
}

// each visits the input's rows from a number on, with nil for the empty ones that a corpus left out.
func (r labelledRows) each(number int64, visit func(number int64, id *string, clusters []int32, similarities []float32)) {
	fillUpTo := func(end int64) {
		for ; number < end; number++ {
			visit(number, nil, nil, nil)
		}
	}
	for row := range len(r.clusters) / r.top {
		fillUpTo(r.Number(row))
		var id *string
		if r.info.HasIDs {
			id = new(r.ID(row))
		}
		visit(number, id, r.clusters[row*r.top:], r.similarities[row*r.top:])
		number++
	}
	fillUpTo(r.info.Rows)
}

// eachLabel visits all rows of the input with their best cluster, or -1.
func (r labelledRows) eachLabel(visit func(number int64, id *string, cluster int32)) {
	r.each(0, func(number int64, id *string, clusters []int32, _ []float32) {
		cluster := int32(-1)
		if clusters != nil {
			cluster = clusters[0]
		}
		visit(number, id, cluster)
	})
}

// allLabels returns what eachLabel visits, and how many of those are -1.
func (r labelledRows) allLabels() (labels []int32, empty int) {
	r.eachLabel(func(_ int64, _ *string, cluster int32) {
		labels = append(labels, cluster)
		if cluster < 0 {
			empty++
		}
	})
	return labels, empty
}

// gathered is the rowNames of all ranks.
type gathered struct {
	numbers []int64
	ids     []string
}

func (g *gathered) Number(row int) int64 { return g.numbers[row] }
func (g *gathered) ID(row int) string    { return g.ids[row] }

// gather returns, on rank 0, the rows of all ranks. They have one cluster each. Collective.
func (r labelledRows) gather(group *ranks.Group) labelledRows {
	if group.Size() == 1 {
		return r
	}
	var mine gathered
	for row := range r.clusters {
		if mine.numbers = append(mine.numbers, r.Number(row)); r.info.HasIDs {
			mine.ids = append(mine.ids, r.ID(row))
		}
	}
	all := &gathered{ranks.Gather(group, mine.numbers), ranks.GatherStrings(group, mine.ids)}
	return labelledRows{all, r.info, 1, ranks.Gather(group, r.clusters), ranks.Gather(group, r.similarities)}
}

// rowWriter writes labels and assignments in batches.
type rowWriter struct {
	files      []*output.Assignments
	next       int64
	hasOthers  bool  // another output is written along with these
	closedPipe error // of a file that was given up
}

// write opens the files, and keeps them only if body succeeds.
func (f rowFiles) write(top int, body func(*rowWriter) error) error {
	w := &rowWriter{}
	with := func(path string, style output.Style, inner func() error) error {
		if path == "" {
			return inner()
		}
		return store.WriteFile(path, func(out io.Writer) error {
			w.files = append(w.files, output.NewAssignments(out, style, top))
			return inner()
		})
	}
	style := output.CSV
	if output.NamedAsJSON(f.assignments) {
		style = output.JSONLines
	}
	err := with(f.labels, output.Labels, func() error {
		return with(f.assignments, cmp.Or(f.style, style), func() error { return body(w) })
	})
	return cmp.Or(err, w.closedPipe)
}

// write adds rows to each file. If the reader of one has gone, the others go on.
func (w *rowWriter) write(rows labelledRows) error {
	for _, file := range slices.Clone(w.files) {
		rows.each(w.next, file.Row)
		if err := file.Flush(); errors.Is(err, syscall.EPIPE) && (len(w.files) > 1 || w.hasOthers) {
			w.files, w.closedPipe = slices.DeleteFunc(w.files, func(other *output.Assignments) bool { return other == file }), err
		} else if err != nil {
			return err
		}
	}
	w.next = rows.info.Rows
	return nil
}

// warnOfUnusedIDs says so if ids were asked for, and no output would show them.
func (f rowFiles) warnOfUnusedIDs(idColumn string) {
	if idColumn != "" && f.assignments == "" && f.annotated == "" {
		warn("labels have no ids; --assignments writes them with each row's cluster")
	}
}
