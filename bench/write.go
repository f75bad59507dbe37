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

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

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
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = printable(c.Input)+", "+x.fixed, x.label, label
	var methods []string
	var ticks plot.ConstantTicks
	lines := map[string]plotter.XYs{}
	for _, r := range c.Runs {
		if at, show := x.of(r); show && r.Note == "" && r.Iterations > 0 && value(r) > 0 {
			if lines[r.Method] == nil {
				methods = append(methods, r.Method)
			}
			lines[r.Method] = append(lines[r.Method], plotter.XY{X: float64(at), Y: value(r)})
			if tick := (plot.Tick{Value: float64(at), Label: fmt.Sprint(at)}); !slices.Contains(ticks, tick) {
				ticks = append(ticks, tick)
			}
		}
	}
	if len(methods) == 0 {
		return nil
	}
	for i, method := range methods {
		slices.SortFunc(lines[method], func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
		line, points, err := plotter.NewLinePoints(lines[method])
		if err != nil {
			return err
		}
		colour := plotutil.DarkColors[i%len(plotutil.DarkColors)]
		line.Color, line.Dashes, points.Color, points.Shape = colour, plotutil.Dashes(i/len(plotutil.DarkColors)), colour, plotutil.Shape(i+i/7)
		p.Add(line, points)
		legend.Add(printable(method), line, points)
	}
	p.X.Scale, p.Y.Scale, p.X.Tick.Marker, p.Y.Tick.Marker = plot.LogScale{}, plot.LogScale{}, ticks, plot.LogTicks{Prec: -1}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = p.X.Min/1.1, p.X.Max*1.1, p.Y.Min/1.5, p.Y.Max*1.5
	picture := vgsvg.New(20*vg.Centimeter, 11*vg.Centimeter)
	canvas := draw.New(picture)
	canvas.SetColor(p.BackgroundColor)
	canvas.Fill(canvas.Path())
	p.Draw(draw.Crop(canvas, 0, -4*vg.Centimeter, 0, 0))
	legend.Top, legend.YOffs = true, -vg.Centimeter
	legend.Draw(canvas)
	return outfile.Write(filepath.Join(c.out, name), func(w io.Writer) error {
		_, err := picture.WriteTo(w)
		return err
	})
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
