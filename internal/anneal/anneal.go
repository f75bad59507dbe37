// Package anneal improves a start of few clusters by letting rows move at random.
//
// Hartigan's rule stops where no single row gains by moving. Say that ten rows about
// tennis sit in a cluster about politics, and hold each other there: each would lose 0.01
// by going alone to the cluster about sport, though together they would gain. At a heat of
// 0.01, a row draws its cluster in proportion to exp(worth / heat), so a quarter of them go.
// That makes sport more attractive to the others, who follow. The heat is lowered sweep
// by sweep, until the rows have settled.
//
// With few clusters, all sums fit in one table with a term's values side by side. A row
// is then weighed against every cluster in a few vector operations a term, and a move
// changes only the row's own terms.
package anneal

import (
	"context"
	"math"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// MostClusters is where annealing stops paying.
const MostClusters = raw.MostTotals

const (
	// The heat falls from hot to cold, as shares of how much clustering gives a row; see scale. Each
	// cluster takes hotPerCluster off, since many clusters take longer to form again once they have melted.
	hot, hotPerCluster, cold = 0.24, 0.0009, 0.05
	// Once a sweep moves less than frozenShare of the rows, colder ones have nothing to add.
	frozenShare = 0.005

	// The sample has baseRows and rowsPerCluster for each cluster, unless a sweep would then
	// take more than sweepWork. Below leastRowsPerCluster, it would lose more than annealing gains.
	baseRows, rowsPerCluster, leastRowsPerCluster = 30_000, 500, 300
	// Work is counted in entries, times two more than the table's lines for a term.
	sweepWork, allWork = 6e6, 1.2e8
	// A small sample gets more sweeps, within allWork.
	mostSweeps = 64
	// A quick fit has quickShare of the rows, and of the sweeps.
	quickShare = 0.5
	// tableBytes holds the frequent terms. Leaving out the others costs next to no objective.
	tableBytes = 2 << 20

	// The rows of a slice draw at the same time. It is a small part of the sample, and at most mostSlice.
	mostSlice, leastSlices = 256, 64
	// Each row reads its noise from one of noisePlaces in a list.
	noisePlaces = 1 << 12
)

// Plan is the size of an annealing.
type Plan struct {
	Rows   float64 // about as many are drawn; 0 if annealing would not pay
	k      int
	lines  int // of the table, for each term
	sweeps int
}

// NewPlan sizes the annealing of k clusters.
func NewPlan(d *cluster.Data, k int, quick bool) Plan {
	lines, usable := (k+layout.Lanes-1)/layout.Lanes, float64(d.UsableRows)
	rowWork := float64(d.Entries) / usable * float64(lines+2)
	effort := 1.0
	if quick {
		effort = quickShare
	}
	rows := effort * min(float64(baseRows+rowsPerCluster*k), sweepWork/rowWork)
	if k < 2 || k > MostClusters || rows < min(usable, float64(leastRowsPerCluster*k)) {
		return Plan{}
	}
	sweeps := effort * min(mostSweeps, effort*allWork/(min(rows, usable)*rowWork))
	return Plan{Rows: rows, k: k, lines: lines, sweeps: int(sweeps)}
}

// Run anneals the rows that d.Draw gives for the stream, and returns their labels, with -1 for this rank's other
// rows. It begins from some labels, which may be -1 too. If it finds nothing better, or if ctx ends, it reports false. Collective.
func (plan Plan) Run(ctx context.Context, d *cluster.Data, labels []int32, set kernels.Set, stream uint64) ([]int32, bool) {
	drawn := gather(d, labels, plan.Rows, stream)
	s := newSample(drawn, d.Terms.Dim(), tableBytes/(4*layout.Lanes*plan.lines), machine.Mix(stream, 0))
	a := newAnnealer(s, plan.k, set, machine.Mix(stream, 1))
	improved := a.anneal(ctx, plan.sweeps, machine.Mix(stream, 2))
	cancelled := ranks.Any(d.Group, ctx.Err() != nil)
	if cancelled || !improved {
		return nil, false
	}
	return s.labelsOf(d), true
}

// annealer is a sample with the sums of its clusters.
type annealer struct {
	sample  *sample
	totals  *layout.Totals
	sizes   []int
	kernels kernels.Set
	noise   []float32 // of Gumbel's distribution
}

func newAnnealer(s *sample, k int, set kernels.Set, stream uint64) *annealer {
	totals, err := layout.NewTotals(s.dim, k)
	machine.Must(err)
	a := &annealer{sample: s, totals: totals, sizes: make([]int, k), kernels: set, noise: make([]float32, noisePlaces+MostClusters)}
	for place := range a.noise {
		a.noise[place] = float32(-machine.Log(-machine.Log(machine.Uniform(machine.Mix(stream, uint64(place))))))
	}
	for j, r := range s.rows {
		a.add(j, r.label, 1)
	}
	return a
}

// anneal heats the rows and lets them cool, and reports whether that has raised the objective.
func (a *annealer) anneal(ctx context.Context, sweeps int, stream uint64) bool {
	a.sweep(0, stream) // This gives every row a cluster.
	before, scale := a.objective(), a.scale()
	hottest := hot - float64(hotPerCluster*float64(len(a.sizes)))
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		// Equal steps in the root come close to equal ratios, and are the same on every processor.
		done := float64(sweep) / float64(sweeps-1)
		root := float64((1-done)*math.Sqrt(hottest)) + float64(done*math.Sqrt(cold))
		moved := a.sweep(float32(scale*root*root), machine.Mix(stream, uint64(sweep)))
		if float64(moved) < frozenShare*float64(len(a.sample.rows)) {
			break
		}
	}
	a.sweep(0, stream)
	return a.objective() > before
}

// scale is how much clustering gives a row of weight 1: the part of its objective that is at
// right angles to the mean of all rows. Where all rows are much alike, that is small.
func (a *annealer) scale() float64 {
	clustered, pooled, mass := a.objective(), a.sample.pooled, 0.0
	for _, r := range a.sample.rows {
		mass += float64(r.weight)
	}
	return math.Sqrt(max(0, (clustered-pooled)*(clustered+pooled))) / mass
}

// add puts row j in a cluster, or with a sign of -1 takes it out.
func (a *annealer) add(j int, c int32, sign int) {
	if c >= 0 {
		a.sizes[c] += sign
		machine.Must(a.totals.Add(int(c), sign, a.sample.vector(j), a.sample.rows[j].unlisted))
	}
}

// sweep lets every row draw a cluster, except that a cluster's last row stays. It returns how many moved.
func (a *annealer) sweep(heat float32, stream uint64) (moved int) {
	s := a.sample
	slice := max(1, min(mostSlice, len(s.rows)/leastSlices))
	tickets, drawn := make([]kernels.Ticket, slice), make([]int32, slice)
	for lo := 0; lo < len(s.rows); lo += slice {
		rows := s.rows[lo:min(lo+slice, len(s.rows))]
		for j, r := range rows {
			tickets[j] = kernels.Ticket{
				Own: r.label, Square: float32(r.listed + r.unlisted), Listed: float32(r.listed),
				Heat: heat * r.weight, Noise: uint32(machine.Mix(stream, uint64(lo+j)) % noisePlaces),
			}
		}
		machine.Must(a.kernels.Draw(drawn, a.totals, s.entries, s.spans[lo:lo+len(rows)], tickets, a.noise))
		for j := range rows {
			from, to := rows[j].label, drawn[j]
			if from == to || from >= 0 && a.sizes[from] == 1 {
				continue
			}
			a.add(lo+j, from, -1)
			a.add(lo+j, to, 1)
			rows[j].label = to
			moved++
		}
	}
	return moved
}

func (a *annealer) objective() (total float64) {
	for c := range a.sizes {
		total += a.totals.Length(c)
	}
	return total
}
