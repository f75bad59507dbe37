package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/exact"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// start sets the first centroids, directly or from labels.
func (r *run) start(ctx context.Context) error {
	o := r.options
	switch {
	case o.InitCentroids != nil:
		var unit csr.Unit
		unit.Scale(o.InitCentroids, false, r.threads)
		r.terms.Rename(&unit.Matrix, r.threads)
		for c := range r.centroids {
			r.centroids[c].Terms, r.centroids[c].Values = unit.Row(c)
		}
	case o.InitRows != nil:
		r.centroids = r.fetch(o.InitRows)
		for c, row := range o.InitRows {
			if len(r.centroids[c].Terms) == 0 {
				return fmt.Errorf("starting row %d is empty, or not among the %d rows", row, r.total)
			}
		}
	case o.InitLabels != nil:
		return r.startFromLabels()
	case o.Start == RandomRows:
		r.seedWith(r.fetch(r.draw(o.K, r.stream(0), nil)))
	case o.Start == PlusPlus:
		r.seedWith(r.plusPlus(ctx))
	default:
		r.startFromPartition()
	}
	return nil
}

// stream is the seed of one use of randomness in this restart.
func (r *run) stream(use int) uint64 {
	return exact.Mix(exact.Mix(exact.Mix(0, r.options.Seed), uint64(r.Restart)), uint64(use))
}

// seedWith fills up with copies of the first seed, which lose every tie to it.
func (r *run) seedWith(seeds []layout.Vector) {
	for c := copy(r.centroids, seeds); c < len(r.centroids) && len(seeds) > 0; c++ {
		r.centroids[c] = layout.Vector{Terms: slices.Clone(seeds[0].Terms), Values: slices.Clone(seeds[0].Values)}
	}
}

func (r *run) startFromLabels() error {
	var err error
	for i, label := range r.options.InitLabels {
		if r.next[i] = label; r.rows.Peaks[i] == 0 {
			r.next[i] = -1
		} else if label < 0 && err == nil {
			err = fmt.Errorf("row %d has the starting label %d; only an empty row may have a negative one", r.first+int64(i), label)
		}
	}
	if err = comm.Agree(r.group, err); err == nil {
		r.adopt(r.next)
	}
	return err
}

// startFromPartition deals the rows out at random, after giving each cluster a
// distinct row so that none starts empty.
func (r *run) startFromPartition() {
	stream := r.stream(-1)
	for i := range r.next {
		if r.next[i] = -1; r.rows.Peaks[i] > 0 {
			r.next[i] = int32(r.random(stream, i) % uint64(len(r.centroids)))
		}
	}
	for c, row := range r.draw(len(r.centroids), r.stream(0), nil) {
		if i, here := r.local(row); here {
			r.next[i] = int32(c)
		}
	}
	r.adopt(r.next)
}

// plusPlus is k-means++ on cosine. A pass over the rows for every centre would
// not do at large k, so each pass draws a quarter as many as there are already.
func (r *run) plusPlus(ctx context.Context) []layout.Vector {
	searcher := search.NewSearcher(search.NewIndex(r.options.Search))
	nearest := slices.Repeat([]float32{-1}, r.rows.Rows())
	var seeds []layout.Vector
	for k := len(r.centroids); ; {
		batch := r.fetch(r.draw(min(len(seeds)/4+1, k-len(seeds)), r.stream(-2-len(seeds)), nearest))
		if seeds = append(seeds, batch...); len(batch) == 0 || len(seeds) == k || comm.Any(r.group, ctx.Err() != nil) {
			return seeds
		}
		searcher.Set(r.terms.Dim(), batch, everyCluster(len(batch)), nil)
		searcher.Reset(&r.rows, nil)
		searcher.Search(ctx)
		for i := range nearest {
			_, similarity := searcher.Best(i)
			nearest[i] = max(nearest[i], similarity)
		}
	}
}

func everyCluster(k int) []int32 {
	all := make([]int32, k)
	for c := range all {
		all[c] = int32(c)
	}
	return all
}

// draw samples up to n distinct rows with odds of their weight, times their
// distance from the nearest centre if that is given. Each row gets an
// exponential waiting time, and the first to arrive win.
func (d *data) draw(n int, stream uint64, nearest []float32) []int64 {
	return d.lowest(n, func(i int, bar float64) float64 {
		odds := d.weight(i)
		if nearest != nil {
			if d.isCentroid(i, nearest[i]) {
				return math.Inf(1)
			}
			odds *= 1 - float64(nearest[i])
		}
		u := exact.Uniform(d.random(stream, i))
		if (1-u)/odds > 2*bar { // -log u is at least 1-u, and dearer
			return math.Inf(1)
		}
		return -exact.Log(u) / odds
	})
}

// isCentroid reports whether a row's similarity is 1, but for rounding.
func (d *data) isCentroid(i int, similarity float32) bool {
	return 1-float64(similarity) <= math.Ldexp(float64(d.rows.Offsets[i+1]-d.rows.Offsets[i]+16), -23)
}

// candidate is a row in a contest across ranks.
type candidate struct {
	key  float64
	row  int64
	hash uint64
}

// lowest returns up to n distinct usable rows with the lowest finite keys, in
// order. key may return +Inf for a row that it knows to be above bar.
func (d *data) lowest(n int, key func(i int, bar float64) float64) []int64 {
	prune := func(list []candidate) []candidate {
		slices.SortFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.row, b.row)) })
		seen := make(map[uint64]bool, n)
		list = slices.DeleteFunc(list, func(c candidate) bool {
			drop := len(seen) == n || seen[c.hash]
			if !drop {
				seen[c.hash] = true
			}
			return drop
		})
		return list
	}
	var list []candidate
	bar := math.Inf(1)
	for i := range d.rows.Rows() {
		if !d.usable(i) {
			continue
		}
		if k := key(i, bar); k < bar {
			list = append(list, candidate{k, d.first + int64(i), d.hash(i)})
		}
		if len(list) >= 2*n+64 {
			if list = prune(list); len(list) == n {
				bar = list[n-1].key
			}
		}
	}
	var rows []int64
	for _, c := range prune(comm.All(d.group, prune(list))) {
		rows = append(rows, c.row)
	}
	return rows
}
