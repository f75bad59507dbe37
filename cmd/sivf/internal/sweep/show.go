package sweep

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
)

// Verdict says where more clusters stop paying, and how that was judged.
func (c *Comparison) Verdict() string { return c.conclusion() + " " + c.method() }

func (c *Comparison) conclusion() string {
	switch at := slices.IndexFunc(c.Trials, func(t Trial) bool { return t.Enough }); {
	case len(c.Trials) == 1:
		return "Give several numbers of clusters to compare them."
	case at < 0:
		return fmt.Sprintf("More clusters still pay at k = %d; try larger numbers if you can use them.", c.Trials[len(c.Trials)-1].K)
	case at == 0:
		return fmt.Sprintf("More clusters stop paying at k = %d, or before; try smaller numbers too.", c.Trials[0].K)
	default:
		return fmt.Sprintf("More clusters stop paying at k = %d.", c.Trials[at].K)
	}
}

func (c *Comparison) method() string {
	return fmt.Sprintf("More clusters pay while the held-out cosine rises by %g%% for each doubling of k, and by at least\n%g%% as much as the fitted one. These are means over %d held-out and %d fitted rows.",
		100*leastGain, 100*leastCarried, c.HeldOutRows, c.FittedRows)
}

// Table is the comparison for a person to read.
func (c *Comparison) Table() string {
	text := &strings.Builder{}
	text.WriteString("      k   objective  fitted  held out  gain a doubling   tiny  seconds\n")
	for i, t := range c.Trials {
		gain, mark := "", ""
		if i > 0 && c.Trials[i-1].HeldOut > 0 {
			gain = fmt.Sprintf("%+.1f%%", 100*t.gainOver(c.Trials[i-1]))
		}
		if t.Enough {
			mark = "  <- enough"
		}
		fmt.Fprintf(text, "%7d %11.2f %7.4f %9.4f %16s %5.1f%% %8.2f%s\n", t.K, t.Objective, t.Fitted, t.HeldOut, gain, 100*t.Tiny, t.Seconds, mark)
	}
	fmt.Fprintf(text, "\n%s\n%s\nTiny is the share of clusters with fewer than %d fitted rows.\n", c.conclusion(), c.method(), tinyRows)
	return text.String()
}

var (
	//go:embed plot.svg
	plotSource string
	plot       = template.Must(template.New("plot").Parse(plotSource))
)

// Plot draws both mean cosines against k, as SVG.
func (c *Comparison) Plot(out io.Writer) error {
	const left, right, top, bottom = 90, 690, 90, 340 // as in plot.svg
	type point struct {
		Trial
		X, FittedY, HeldOutY int
		TinyPercent          string
	}
	highest := 0.1
	for _, t := range c.Trials {
		highest = max(highest, math.Ceil(10*max(t.Fitted, t.HeldOut)-1e-6)/10)
	}
	y := func(cosine float64) int { return bottom - int(math.Round((bottom-top)*max(cosine, 0)/highest)) }
	ticks := map[int]string{}
	for n := 0.0; n <= 10*highest+0.5; n++ {
		ticks[y(n/10)] = fmt.Sprintf("%.1f", n/10)
	}
	first, last := float64(c.Trials[0].K), float64(c.Trials[len(c.Trials)-1].K)
	var points []point
	for _, t := range c.Trials {
		x := left + int((right-left)*math.Log(float64(t.K)/first)/max(math.Log(last/first), 1e-9))
		points = append(points, point{t, x, y(t.Fitted), y(t.HeldOut), fmt.Sprintf("%.0f%%", 100*t.Tiny)})
	}
	return plot.Execute(out, struct {
		Conclusion string
		Method     []string
		Ticks      map[int]string
		Points     []point
	}{c.conclusion(), strings.Split(c.method(), "\n"), ticks, points})
}
