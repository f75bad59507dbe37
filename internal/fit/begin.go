package fit

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/start"
)

// prepare checks and converts the input, and settles o.K.
func prepare(m *csr.Matrix, o *Options) (*cluster.Data, error) {
	if err := ranks.Agree(o.Group, cmp.Or(o.checkData(m), machine.Need("the fit", leastMemory(m, o.InPlace)))); err != nil {
		return nil, err
	}
	d := cluster.NewData(m, o.Weights, o.InPlace, o.Search.Threads, o.Group)
	if err := o.settleK(d.UsableRows); err != nil {
		return nil, err
	}
	for c := 0; o.InitCentroids != nil && c < o.K; c++ {
		cols, _ := o.InitCentroids.Row(c)
		for _, col := range cols {
			d.Terms.Add(col)
		}
	}
	return d, nil
}

// leastMemory is what a fit is sure to need beside its input. The centroids come on
// top, but how many terms they will have is not known.
func leastMemory(m *csr.Matrix, inPlace bool) int64 {
	const perRow, perCopiedEntry = 64, 8
	bytes := perRow * int64(m.Rows())
	if !inPlace && m.CheckShape() == nil && m.Rows() > 0 {
		bytes += perCopiedEntry * (m.Offsets[m.Rows()] - m.Offsets[0])
	}
	return bytes
}

// begin sets the first centroids, directly or from labels.
func (r *run) begin(ctx context.Context) error {
	o := r.options
	switch {
	case o.InitCentroids != nil:
		var unit csr.Unit
		unit.Scale(o.InitCentroids, false, r.Threads)
		r.Terms.Rename(&unit.Matrix, r.Threads)
		for c := range r.Centroids {
			r.Centroids[c] = unit.Vector(c)
		}
	case o.InitRows != nil:
		r.Centroids = r.Fetch(o.InitRows)
		for c, row := range o.InitRows {
			if len(r.Centroids[c].Terms) == 0 {
				return fmt.Errorf("starting row %d is empty, or not among the %d rows", row, r.Total)
			}
		}
	case o.InitLabels != nil:
		return r.beginWithGivenLabels()
	default:
		made := start.Make(ctx, o.Start, r.Data, o.K, r.seed(), o.Search)
		if r.sketch = made.Sketch; made.Centroids != nil {
			r.Centroids = made.Centroids
		} else if r.sketch == nil || !ranks.Any(r.Group, ctx.Err() != nil) {
			r.adopt(made.Labels)
		}
		if made.Close {
			r.Tol = max(o.Tol, closeTol)
		}
	}
	return nil
}

func (r *run) beginWithGivenLabels() error {
	var err error
	for i, label := range r.options.InitLabels {
		if r.next[i] = label; r.Rows.Peaks[i] == 0 {
			r.next[i] = -1
		} else if label < 0 && err == nil {
			err = fmt.Errorf("row %d has the starting label %d; only an empty row may have a negative one", r.First+int64(i), label)
		}
	}
	if err = ranks.Agree(r.Group, err); err == nil {
		r.adopt(r.next)
	}
	return err
}

// adopt starts from labels instead of centroids.
func (r *run) adopt(labels []int32) {
	r.MoveTo(labels)
	r.labelled = true
}
