package rivals

import (
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// dense keeps each centroid as a full vector, as the paper does for the
// methods that were designed for dense data.
type dense struct {
	*base
	dim    int
	values []float32
	terms  [][]int32
	drift  []float32 // how far each centroid has just moved, rounded up
}

func (d *dense) Set(dim int, centroids []layout.Vector, changed []int32) {
	if d.note(centroids, changed); d.values == nil {
		d.dim, d.values, d.terms = dim, machine.Aligned[float32](d.k*dim), make([][]int32, d.k)
	}
	d.drift = make([]float32, d.k)
	machine.For(d.config.Threads, len(changed), 1, func(_, at, _ int) {
		c := changed[at]
		full, squares := d.values[int(c)*dim:][:dim], 0.0
		for h, term := range centroids[c].Terms {
			step := float64(centroids[c].Values[h]) - float64(full[term])
			squares, full[term] = squares+step*step, 0
		}
		for _, term := range d.terms[c] {
			squares, full[term] = squares+float64(full[term])*float64(full[term]), 0
		}
		for h, term := range centroids[c].Terms {
			full[term] = centroids[c].Values[h]
		}
		// The margin covers rounding here, and where the drift is taken off a bound.
		d.terms[c], d.drift[c] = slices.Clone(centroids[c].Terms), float32(math.Sqrt(squares))+1e-6
	})
}

func (d *dense) meet(row int, c int32) choice {
	terms, values := d.rows.Row(row)
	full, sum := d.values[int(c)*d.dim:][:d.dim], float32(0)
	for h, term := range terms {
		sum += float32(values[h] * full[term])
	}
	return choice{c, sum}
}

// own returns a row's last cluster with its present similarity, and the number
// of similarities that took.
func (d *dense) own(row int) (choice, int) {
	if d.invariant(row) {
		return d.best[row], 0
	}
	return d.meet(row, max(d.best[row].cluster, 0)), 1
}

// distance is sqrt(2 − 2·similarity), moved past any rounding in the direction
// of sign, so that the triangle inequality never rules out a tie.
func (d *dense) distance(row int, similarity float32, sign float64) float32 {
	slack := float64(d.rows.Offsets[row+1]-d.rows.Offsets[row]+16) * 0x1p-21
	return float32(math.Sqrt(max(0, 2-2*float64(similarity)+sign*slack)))
}

// lloyd meets every centroid, or with ICP only the moving ones where it may.
type lloyd struct {
	dense
	icp bool
}

func (l *lloyd) Search(ctx context.Context) {
	all := make([]int32, l.k)
	for c := range all {
		all[c] = int32(c)
	}
	l.eachRow(ctx, func(_, row int) int {
		best, clusters := none, all
		if l.icp && l.invariant(row) {
			best, clusters = l.best[row], l.changed
		}
		for _, c := range clusters {
			if met := l.meet(row, c); met.beats(best) {
				best = met
			}
		}
		l.best[row] = best
		return len(clusters)
	})
}
