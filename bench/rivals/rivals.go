// Package rivals has the methods that the paper compares SIVF with, as steps of
// the one fit loop. All are exact and threaded.
package rivals

import (
	"context"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// Names lists the methods, from the oldest idea to the newest.
//
//   - lloyd and lloyd-icp are plain k-means on dense centroids, without and with the invariant centroid-pair filter (ICP).
//   - elkan, hamerly, drake and ding have dense centroids, and bounds from the triangle inequality. The last
//     two are the paper's Drake+ and Ding+. Elkan's method is without its test between centroids.
//   - ivf is an inverted file of the centroids. ivf-cbicp tests in its inner loop whether a centroid has changed. sivf-scalar
//     is the paper's method, which has the changed centroids first and needs no test. The three are the same scalar Go but for the filter.
//   - sivf-plain and sivf-relaxed are that method on this project's kernels, with the paper's ICP and with the relaxed ICP.
//   - block is this project's block filter, and auto its choice for each iteration, which is what plain k-means runs.
var Names = []string{
	"lloyd", "lloyd-icp", "elkan", "hamerly", "drake", "ding",
	"ivf", "ivf-cbicp", "sivf-scalar", "sivf-plain", "sivf-relaxed", "block", "auto",
}

// New returns a method, or nil if there is none of that name, and its count of
// (row, centroid) similarities.
func New(name string, config search.Config) (method fit.Method, similarities func() int64) {
	b := &base{config: config}
	if algorithm, ours := map[string]search.Algorithm{
		"sivf-plain": search.Scan, "sivf-relaxed": search.Scan, "block": search.Block, "auto": search.Auto,
	}[name]; ours {
		config.Algorithm = algorithm
		policy := search.Thrifty
		if name == "sivf-plain" {
			policy = search.Published
		}
		s := search.NewSearcher(config, policy)
		return s, s.Similarities
	}
	d := dense{base: b}
	return map[string]fit.Method{
		"lloyd": &lloyd{dense: d}, "lloyd-icp": &lloyd{dense: d, icp: true}, "drake": &drake{dense: d},
		"elkan": &grouped{dense: d, size: 1}, "ding": &grouped{dense: d, size: tenth}, "hamerly": &grouped{dense: d},
		"ivf": &inverted{base: b}, "ivf-cbicp": &inverted{base: b, filter: branch}, "sivf-scalar": &inverted{base: b, filter: front},
	}[name], b.similarities.Load
}

// tenth: the paper gives Drake+ and Ding+ a bound for every ten centroids.
const tenth = 10

// Memory returns the bytes that a method needs for dense centroids and bounds.
func Memory(name string, rows, terms, k int) int64 {
	perRow, isDense := map[string]int{
		"lloyd": 0, "lloyd-icp": 0, "hamerly": 4, "elkan": 4 * k, "drake": 8 * (k/tenth + 1), "ding": 4 * (k/tenth + 1),
	}[name]
	if !isDense {
		return 0
	}
	return 4*int64(k)*int64(terms) + int64(rows)*int64(perRow)
}

// choice is a cluster and a row's similarity to it.
type choice struct {
	cluster    int32
	similarity float32
}

var none = choice{-1, -2}

func (a choice) beats(b choice) bool {
	return a.similarity > b.similarity || a.similarity == b.similarity && a.cluster < b.cluster
}

// base is what every method keeps.
type base struct {
	config       search.Config
	rows         *csr.Unit
	best         []choice
	k            int
	changed      []int32
	moving       []bool
	similarities atomic.Int64
}

func (b *base) Reset(rows *csr.Unit, _ []int32) {
	b.rows, b.best = rows, make([]choice, rows.Rows())
	for i := range b.best {
		b.best[i].cluster = -1
	}
}

func (b *base) Best(row int) (int32, float32) { return b.best[row].cluster, b.best[row].similarity }

func (b *base) note(centroids []layout.Vector, changed []int32) {
	b.k, b.changed, b.moving = len(centroids), changed, make([]bool, len(centroids))
	for _, c := range changed {
		b.moving[c] = true
	}
}

// invariant reports whether ICP lets a row skip the invariant centroids.
func (b *base) invariant(row int) bool {
	return b.best[row].cluster >= 0 && !b.moving[b.best[row].cluster]
}

// eachRow runs body on the rows that are not empty; it returns how many
// similarities it computed.
func (b *base) eachRow(ctx context.Context, body func(worker, row int) int) {
	machine.Until(ctx, b.config.Threads, len(b.best), 64, func(w, lo, hi int) {
		computed := 0
		for i := lo; i < hi; i++ {
			if b.rows.Peaks[i] > 0 {
				computed += body(w, i)
			}
		}
		b.similarities.Add(int64(computed))
	})
}
