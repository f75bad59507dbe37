package sivf

import (
	"context"
	"fmt"
	"math"

	"github.com/sivf-go/kmeans/internal/assign"
	"github.com/sivf-go/kmeans/internal/csr"
)

// Assigner finds rows' best centroids, exactly. It is safe for concurrent use,
// and allocates nothing per row of a [*Matrix].
type Assigner struct {
	inner *assign.Assigner
	model *Model // that it came from, or nil
}

// NewAssigner copies the centroids, one a row, and scales them to unit length.
// For a model's centroids, use [Model.Assigner].
func NewAssigner(centroids Rows, engine Engine) (*Assigner, error) {
	config, err := engine.config()
	if err != nil {
		return nil, err
	}
	m, _, err := convert(centroids)
	if err != nil {
		return nil, err
	}
	inner, err := assign.NewAssigner(m, config)
	if err != nil {
		return nil, err
	}
	return &Assigner{inner: inner}, nil
}

// Update takes new centroids, of which only the changed centroids differ from the
// last. If changed is nil all may differ, and so may their number. It waits for
// queries in progress. After an error the assigner is as it was.
//
// Of a [*Matrix] or [CSR] it reads only the changed rows, so its time follows them.
func (a *Assigner) Update(centroids Rows, changed []int) error {
	if all, ok := centroids.(compressed); ok && changed != nil {
		centroids = all.only(changed)
	}
	m, _, err := convert(centroids)
	if err != nil {
		return err
	}
	var list []int32
	if changed != nil {
		list = make([]int32, len(changed))
	}
	for i, c := range changed {
		list[i] = int32(c)
		if c < 0 || c > math.MaxInt32 {
			return fmt.Errorf("changed centroid %d is not among the %d", c, m.Rows())
		}
	}
	return a.inner.Update(m, list)
}

// Assign writes each row's n best clusters and its similarities to them, best
// first, so both slices need n elements a row. An empty row gets -1 and 0.
// Large batches with n = 1 are the fastest per row.
func (a *Assigner) Assign(ctx context.Context, rows Rows, n int, clusters []int32, similarities []float32) error {
	m, copied, err := a.prepare(rows)
	if err != nil {
		return err
	}
	return a.inner.Top(ctx, m, copied, n, clusters, similarities)
}

// prepare returns rows in the columns of the centroids, and whether that is a copy.
func (a *Assigner) prepare(rows Rows) (m *csr.Matrix, copied bool, err error) {
	if a.model == nil {
		return convert(rows)
	}
	m, copied, err = a.model.project(rows)
	if space := &a.model.stored().Space; err == nil && space.IDs != nil {
		return space.Publish(m), true, nil
	}
	return m, copied, err
}
