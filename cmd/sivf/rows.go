package main

import (
	"cmp"
	"context"
	"io"
	"slices"
	"sort"

	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

// rowFiles are the outputs that have a line for each row.
type rowFiles struct {
	labels, assignments, annotated string
	style                          output.Style // of assignments; "" to go by its name
	novelty                        bool         // they have that column too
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
	novelties    []float32 // nil unless they were asked for
}

func labelledBy(rows *corpus.Corpus, result *sivf.Result) labelledRows {
	return labelledRows{rowNames: rows, info: rows.Info(), top: 1, clusters: result.Labels, similarities: result.Similarities}
}

// at returns the result for one of the rows, without its name.
func (r labelledRows) at(row int) output.Result {
	result := output.Result{Clusters: r.clusters[row*r.top:][:r.top], Similarities: r.similarities[row*r.top:][:r.top]}
	if r.novelties != nil {
		result.Novelty = r.novelties[row]
	}
	return result
}

// each visits the input's rows from a number to before an end, also the empty rows that a corpus left out.
func (r labelledRows) each(number, end int64, visit func(output.Result)) {
	empty := output.Result{Clusters: slices.Repeat([]int32{-1}, r.top), Similarities: make([]float32, r.top), Novelty: 1}
	fillUpTo := func(next int64) {
		for ; number < next; number++ {
			empty.Number = number
			visit(empty)
		}
	}
	firstFrom := func(number int64) int {
		return sort.Search(len(r.clusters)/r.top, func(row int) bool { return r.Number(row) >= number })
	}
	for row, last := firstFrom(number), firstFrom(end); row < last; row++ {
		fillUpTo(r.Number(row))
		result := r.at(row)
		result.Number = number
		if r.info.HasIDs {
			result.ID = new(r.ID(row))
		}
		visit(result)
		number++
	}
	fillUpTo(end)
}

// allLabels returns the best cluster of each row of the input, and how many of the rows have -1.
func (r labelledRows) allLabels() (labels []int32, empty int) {
	labels = make([]int32, 0, r.info.Rows)
	r.each(0, r.info.Rows, func(result output.Result) {
		labels = append(labels, result.Clusters[0])
		if result.Clusters[0] < 0 {
			empty++
		}
	})
	return labels, empty
}

// gathered is the rowNames of all ranks or batches.
type gathered struct {
	numbers []int64
	ids     []string
}

func (g *gathered) Number(row int) int64 { return g.numbers[row] }
func (g *gathered) ID(row int) string    { return g.ids[row] }

func (g *gathered) add(r labelledRows) {
	for row := range r.clusters {
		g.numbers = append(g.numbers, r.Number(row))
		if r.info.HasIDs {
			g.ids = append(g.ids, r.ID(row))
		}
	}
}

// gather returns, on rank 0, the rows of all ranks. They have one cluster each. Collective.
func (r labelledRows) gather(group *ranks.Group) labelledRows {
	if group.Size() == 1 {
		return r
	}
	var mine gathered
	mine.add(r)
	all := &gathered{ranks.Gather(group, mine.numbers), ranks.GatherStrings(group, mine.ids)}
	return labelledRows{rowNames: all, info: r.info, top: 1, clusters: ranks.Gather(group, r.clusters), similarities: ranks.Gather(group, r.similarities)}
}

// rowWriter writes labels and assignments in batches.
type rowWriter struct {
	files      []*output.Assignments
	threads    int
	next       int64
	hasOthers  bool  // another output is written along with these
	closedPipe error // of a file that was given up
}

// write opens the files, and keeps them only if body succeeds.
func (f rowFiles) write(top, threads int, body func(*rowWriter) error) error {
	w := &rowWriter{threads: threads}
	with := func(path string, style output.Style, inner func() error) error {
		if path == "" {
			return inner()
		}
		return outfile.Write(path, func(out io.Writer) error {
			w.files = append(w.files, output.NewAssignments(out, style, top, f.novelty))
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
		if err := w.writeTo(file, rows); isClosedPipe(err) && (len(w.files) > 1 || w.hasOthers) {
			w.files, w.closedPipe = slices.DeleteFunc(w.files, func(other *output.Assignments) bool { return other == file }), err
		} else if err != nil {
			return err
		}
	}
	w.next = rows.info.Rows
	return nil
}

// writeTo has the workers turn rows into lines at the same time.
func (w *rowWriter) writeTo(file *output.Assignments, rows labelledRows) error {
	const pairsAtOnce = 1 << 13 // of a cluster and a similarity
	type part struct {
		first, end int64
		lines      []byte
	}
	parts, next := make([]part, max(w.threads, 1)), w.next
	err := machine.InOrder(context.Background(), len(parts), machine.Stages{
		Take: func(worker int) (more bool, _ error) {
			p := &parts[worker]
			p.first, p.end = next, min(next+int64(pairsAtOnce/rows.top+1), rows.info.Rows)
			next = p.end
			return p.first < p.end, nil
		},
		Work: func(worker int) error {
			p := &parts[worker]
			lines := p.lines[:0]
			rows.each(p.first, p.end, func(result output.Result) { lines = file.AppendRow(lines, result) })
			p.lines = lines
			return nil
		},
		Commit: func(worker int) error {
			_, err := file.Write(parts[worker].lines)
			return err
		},
	})
	return cmp.Or(err, file.Flush())
}

// warnOfUnusedIDs says so if ids were asked for, and no output would show them.
func (f rowFiles) warnOfUnusedIDs(idColumn string) {
	if idColumn != "" && f.assignments == "" && f.annotated == "" {
		warn("labels have no ids; --assignments writes them with each row's cluster")
	}
}
