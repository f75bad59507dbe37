package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/sivf-go/kmeans/internal/outfile"
)

func (c *comparison) write() error {
	table := c.markdown()
	fmt.Print(table)
	err := cmp.Or(
		outfile.Write(filepath.Join(c.out, "results.json"), func(w io.Writer) error { return json.NewEncoder(w).Encode(c.results) }),
		outfile.Write(filepath.Join(c.out, "results.md"), func(w io.Writer) error {
			_, err := io.WriteString(w, table)
			return err
		}))
	var rows, k int
	for _, r := range c.Runs {
		rows, k = max(rows, r.Rows), max(k, r.K)
	}
	byK := axis{"clusters", fmt.Sprintf("%d rows", rows), func(r record) (int, bool) { return r.K, r.Rows == rows }}
	byRows := axis{"rows", fmt.Sprintf("k = %d", k), func(r record) (int, bool) { return r.Rows, r.K == k }}
	perIteration := func(r record) float64 { return r.Seconds / float64(r.Iterations) }
	return cmp.Or(err,
		c.plot("time-by-k.svg", byK, "seconds an iteration", perIteration),
		c.plot("time-by-rows.svg", byRows, "seconds an iteration", perIteration),
		c.plot("memory-by-k.svg", byK, "peak MB", func(r record) float64 { return float64(r.PeakBytes) / 1e6 }),
		c.plot("similarities-by-k.svg", byK, "similarities, % of N·k", func(r record) float64 { return 100 * r.Share }))
}

// cell keeps text from being read as Markdown or HTML.
var cell = strings.NewReplacer("|", `\|`, "[", `\[`, "*", `\*`, "`", "\\`", `\`, `\\`).Replace

func plain(text string) string { return cell(html.EscapeString(printable(text))) }

func (r *results) markdown() string {
	text := &strings.Builder{}
	fmt.Fprintf(text, "%s, on %d threads of %s.\n\n", plain(r.Input), r.Threads, plain(r.Processor))
	text.WriteString("| N | k | Method | Iterations | ms an iteration | Seconds | Peak MB | Similarities, % of N·k |\n|--:|--:|---|--:|--:|--:|--:|--:|\n")
	for _, run := range r.Runs {
		fmt.Fprintf(text, "| %d | %d | %s | ", run.Rows, run.K, plain(run.Method))
		if run.Note != "" {
			fmt.Fprintf(text, "%s | | | | |\n", plain(run.Note))
			continue
		}
		share := ""
		if run.Share > 0 {
			share = fmt.Sprintf("%.1f", 100*run.Share)
		}
		fmt.Fprintf(text, "%d | %.1f | %.2f | %d | %s |\n", run.Iterations, 1e3*run.Seconds/float64(run.Iterations), run.Seconds, run.PeakBytes/1e6, share)
	}
	fmt.Fprintf(text, "\n%s\n", plain(r.Counters))
	header := "\n| N | k | Method | Instructions, millions | Mispredictions, thousands | Last-level misses, thousands |\n|--:|--:|---|--:|--:|--:|\n"
	for _, run := range slices.Concat(r.Runs, r.Simulated) {
		if n := run.Counts; n != nil {
			fmt.Fprintf(text, "%s| %d | %d | %s | %d | %d | %d |\n", header, run.Rows, run.K, plain(run.Method), n.Instructions/1e6, n.Mispredictions/1e3, n.CacheMisses/1e3)
			header = ""
		}
	}
	return text.String()
}

// axis is what a plot varies; of returns a run's value, and whether to show the run.
type axis struct {
	label, fixed string
	of           func(record) (int, bool)
}

func (c *comparison) plot(name string, x axis, label string, value func(record) float64) error {
	picture := chart{title: c.Input + ", " + x.fixed, xLabel: x.label, yLabel: label}
	for _, r := range c.Runs {
		if at, show := x.of(r); show && r.Note == "" && r.Iterations > 0 {
			picture.add(r.Method, at, value(r))
		}
	}
	return picture.write(filepath.Join(c.out, name))
}

// printable keeps a name from breaking a line or steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}
