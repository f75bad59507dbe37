package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sivf-go/kmeans/internal/outfile"
)

// chart is a plot of named lines, with both axes logarithmic.
type chart struct {
	title, xLabel, yLabel string

	names []string // of the lines, in the order of their first points
	lines map[string]plotter.XYs
	ticks plot.ConstantTicks
}

// add puts a point on a line. It leaves out a value that a logarithmic axis cannot show.
func (c *chart) add(name string, x int, y float64) {
	if !(y > 0) {
		return
	}
	if c.lines == nil {
		c.lines = map[string]plotter.XYs{}
	}
	if c.lines[name] == nil {
		c.names = append(c.names, name)
	}
	c.lines[name] = append(c.lines[name], plotter.XY{X: float64(x), Y: y})
	if tick := (plot.Tick{Value: float64(x), Label: fmt.Sprint(x)}); !slices.Contains(c.ticks, tick) {
		c.ticks = append(c.ticks, tick)
	}
}

// write saves the chart as SVG, if it has any points.
func (c *chart) write(path string) error {
	if len(c.names) == 0 {
		return nil
	}
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = printable(c.title), c.xLabel, c.yLabel
	for i, name := range c.names {
		slices.SortFunc(c.lines[name], func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
		line, points, err := plotter.NewLinePoints(c.lines[name])
		if err != nil {
			return err
		}
		colour := plotutil.DarkColors[i%len(plotutil.DarkColors)]
		line.Color, line.Dashes, points.Color, points.Shape = colour, plotutil.Dashes(i/len(plotutil.DarkColors)), colour, plotutil.Shape(i+i/7)
		p.Add(line, points)
		legend.Add(printable(name), line, points)
	}
	p.X.Scale, p.Y.Scale, p.X.Tick.Marker, p.Y.Tick.Marker = plot.LogScale{}, plot.LogScale{}, c.ticks, plot.LogTicks{Prec: -1}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = p.X.Min/1.1, p.X.Max*1.1, p.Y.Min/1.5, p.Y.Max*1.5
	picture := vgsvg.New(20*vg.Centimeter, 11*vg.Centimeter)
	canvas := draw.New(picture)
	canvas.SetColor(p.BackgroundColor)
	canvas.Fill(canvas.Path())
	p.Draw(draw.Crop(canvas, 0, -4*vg.Centimeter, 0, 0))
	legend.Top, legend.YOffs = true, -vg.Centimeter
	legend.Draw(canvas)
	return outfile.Write(path, func(w io.Writer) error {
		_, err := picture.WriteTo(w)
		return err
	})
}
