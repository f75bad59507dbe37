package sivf

import (
	"context"
	"fmt"
	"math"

	"github.com/sivf-go/kmeans/internal/search"
)

// Assigner finds rows' best centroids, exactly. It is safe for concurrent use,
// and allocates nothing per row of a [*Matrix].
type Assigner struct{ inner *search.Assigner }

// NewAssigner copies the centroids, one a row, and scales them to unit length.
func NewAssigner(centroids Rows, engine Engine) (*Assigner, error) {
	config, err := engine.config()
	if err != nil {
		return nil, err
	}
	m, _, err := convert(centroids)
	if err != nil {
		return nil, err
	}
	inner, err := search.NewAssigner(m, config)
	if err != nil {
		return nil, err
	}
	return &Assigner{inner}, nil
}

// Update takes new centroids, of which only the changed ones differ from the
// last. If changed is nil all may differ, and so may their number. It waits for
// queries in progress. After an error the assigner is as it was.
func (a *Assigner) Update(centroids Rows, changed []int) error {
	m, _, err := convert(centroids)
	if err != nil {
		return err
	}
	var list []int32
	if changed != nil {
		list = make([]int32, len(changed))
	}
	for i, c := range changed {
		if list[i] = int32(c); c < 0 || c > math.MaxInt32 {
			return fmt.Errorf("changed centroid %d is not among the %d", c, m.Rows())
		}
	}
	return a.inner.Update(m, list)
}

// Assign writes each row's n best clusters and its similarities to them, best
// first, so both slices need n elements a row. An empty row gets -1 and 0.
// Large batches with n = 1 are the fastest per row.
func (a *Assigner) Assign(ctx context.Context, rows Rows, n int, clusters []int32, similarities []float32) error {
	m, copied, err := convert(rows)
	if err != nil {
		return err
	}
	return a.inner.Top(ctx, m, copied, n, clusters, similarities)
}
