// Package sweep fits several numbers of clusters to the same rows, and judges where more stop paying.
package sweep

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sivf-go/kmeans/sivf"
)

const (
	heldOutShare = 0.1
	tinyRows     = 5 // A cluster with fewer is tiny.

	// More clusters pay if the held-out cosine rises by leastGain for each doubling, and by
	// leastCarried of the fitted rows' rise. The rest of that is only fitting to chance.
	leastGain    = 0.02
	leastCarried = 0.3
)

// Trial is the fit of one number of clusters.
type Trial struct {
	K         int     `json:"k"`
	Objective float64 `json:"objective"` // the sum of the fitted rows' cosines
	Fitted    float64 `json:"fitted"`    // their mean
	HeldOut   float64 `json:"held_out"`  // the mean of the other rows' cosines
	Tiny      float64 `json:"tiny"`      // the share of the clusters
	Seconds   float64 `json:"seconds"`
	Enough    bool    `json:"enough"` // it is the first that no larger one pays over
}

// Comparison is trials, by rising K.
type Comparison struct {
	Trials                  []Trial
	FittedRows, HeldOutRows int
}

// Run fits each number of clusters, after telling starting of it. Not collective.
func Run(ctx context.Context, rows sivf.Rows, counts []int, o sivf.Options, starting func(k int)) (*Comparison, error) {
	c := &Comparison{}
	o.Weights = c.holdOut(rows, o.Seed)
	counts = slices.Compact(slices.Sorted(slices.Values(counts)))
	if most := slices.Max(counts); most > c.FittedRows {
		return nil, fmt.Errorf("cannot make %d clusters: only %d rows are left once %d are held out", most, c.FittedRows, c.HeldOutRows)
	}
	for _, o.K = range counts {
		starting(o.K)
		began := time.Now()
		result, err := sivf.Fit(ctx, rows, o)
		if err != nil {
			return nil, err
		}
		c.Trials = append(c.Trials, c.measure(result, o, time.Since(began)))
	}
	c.judge()
	return c, nil
}

// holdOut returns a weight for each row. One of 0 has the row labelled, but keeps it out of the centroids.
func (c *Comparison) holdOut(rows sivf.Rows, seed uint64) []float64 {
	n, _ := rows.Dims()
	weights := make([]float64, n)
	var filled []int
	rows.DoNonZero(func(row, _ int, _ float64) {
		if weights[row] == 0 {
			weights[row], filled = 1, append(filled, row)
		}
	})
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(filled), func(a, b int) { filled[a], filled[b] = filled[b], filled[a] })
	c.HeldOutRows = int(math.Ceil(heldOutShare * float64(len(filled))))
	c.FittedRows = len(filled) - c.HeldOutRows
	for _, row := range filled[:c.HeldOutRows] {
		weights[row] = 0
	}
	return weights
}

func (c *Comparison) measure(result *sivf.Result, o sivf.Options, took time.Duration) Trial {
	sizes, heldOut, tiny := make([]int, o.K), 0.0, 0
	for row, label := range result.Labels {
		if o.Weights[row] == 0 {
			heldOut += float64(result.Similarities[row])
		} else if label >= 0 {
			sizes[label]++
		}
	}
	for _, size := range sizes {
		if size < tinyRows {
			tiny++
		}
	}
	return Trial{
		K: o.K, Objective: result.Objective, Fitted: result.Objective / float64(c.FittedRows), HeldOut: heldOut / float64(c.HeldOutRows),
		Tiny: float64(tiny) / float64(o.K), Seconds: took.Seconds(),
	}
}

// gainOver is the share by which the held-out cosine rises for each doubling of an earlier trial's clusters.
func (t Trial) gainOver(earlier Trial) float64 {
	const faintest = 1e-9
	return math.Pow(max(t.HeldOut, faintest)/max(earlier.HeldOut, faintest), 1/math.Log2(float64(t.K)/float64(earlier.K))) - 1
}

func (t Trial) paysOver(earlier Trial) bool {
	return t.gainOver(earlier) >= leastGain && t.HeldOut-earlier.HeldOut >= leastCarried*(t.Fitted-earlier.Fitted)
}

// judge marks the first trial that no later one pays over, unless that is the last.
func (c *Comparison) judge() {
	for i, t := range c.Trials[:len(c.Trials)-1] {
		if !slices.ContainsFunc(c.Trials[i+1:], func(later Trial) bool { return later.paysOver(t) }) {
			c.Trials[i].Enough = true
			return
		}
	}
}
