package sivf

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/assign"
)

// Stepper is the assignment step of [Fit], for a loop of your own that assigns the
// same rows again and again. It remembers each row's best centroid and by how much
// that won, and searches only where new centroids may have changed the outcome. So
// steps get cheaper as the centroids settle. It serves one goroutine at a time.
type Stepper struct{ inner *assign.Stepper }

// NewStepper copies the rows, and scales them to unit length.
func NewStepper(rows Rows, engine Engine) (*Stepper, error) {
	config, err := engine.config()
	if err != nil {
		return nil, err
	}
	m, copied, err := convert(rows)
	if err != nil {
		return nil, err
	}
	inner, err := assign.NewStepper(m, copied, config)
	if err != nil {
		return nil, err
	}
	return &Stepper{inner}, nil
}

// Step returns each row's best centroid, or -1 for an empty row, and how many
// labels differ from the labels of the last step that finished. An [Assigner] would
// give the same labels.
//
// The centroids, one a row, are scaled to unit length, so sums will do. Any of them
// may differ from the last step's, and so may their number. Steps are fastest with a
// [*Matrix] whose columns ascend, and in which an unchanged centroid has the same bits.
func (s *Stepper) Step(ctx context.Context, centroids Rows) (labels []int32, moved int, err error) {
	m, _, err := convert(centroids)
	if err != nil {
		return nil, 0, err
	}
	labels, moved, err = s.inner.Step(ctx, m)
	return slices.Clone(labels), moved, err
}

// Similarities computes each row's similarity to the centroid that the last step
// gave it. It returns nil before the first step, and after a cancelled one.
func (s *Stepper) Similarities() []float32 { return s.inner.Similarities() }
