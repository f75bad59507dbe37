package assign

import (
	"errors"
	"fmt"
	"math"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// This file takes in centroids that a caller gives.

// checkCentroids reports what is wrong with the centroids' shape.
func checkCentroids(centroids *csr.Matrix, algorithm search.Algorithm) error {
	if err := centroids.CheckShape(); err != nil {
		return fmt.Errorf("centroids: %w", err)
	}
	if centroids.Rows() == 0 {
		return errors.New("there are no centroids")
	}
	return algorithm.Check(centroids.Rows())
}

// given is a centroid in the caller's columns, which ascend, with the factor that
// brings it to unit length.
type given struct {
	layout.Vector
	factor float64
}

func (g given) value(h int) float32 { return float32(float64(g.Values[h]) * g.factor) }

// measure checks one of the centroids, and finds its factor.
func measure(centroids *csr.Matrix, c int32) (given, error) {
	centroid := centroids.Vector(int(c))
	squares, largest, previous, disorder := 0.0, uint32(0), int64(-1), int64(0)
	for h, col := range centroid.Terms {
		value := math.Float32frombits(math.Float32bits(centroid.Values[h]) & math.MaxInt32)
		squares += float64(float64(value) * float64(value))
		largest = max(largest, math.Float32bits(value))
		disorder |= int64(col) - previous - 1 // negative unless the columns ascend
		previous = int64(col)
	}
	switch regular := disorder >= 0 && previous < int64(centroids.Cols) && squares > 0 && !math.IsInf(squares, 0); {
	case !regular:
		return tidied(centroids, int(c))
	case math.Abs(squares-1) < 1e-6 && math.Float32frombits(largest) <= 1:
		return given{centroid, 1}, nil // Scaling a fitted centroid again could change its last bits.
	}
	return given{centroid, 1 / math.Sqrt(squares)}, nil
}

// tidied is measure for a centroid that is faulty, zero or out of order.
func tidied(centroids *csr.Matrix, c int) (given, error) {
	if err := centroids.CheckRows(c, c+1); err != nil {
		return given{}, fmt.Errorf("centroids: %w", err)
	}
	one, unit := *centroids, csr.Unit{}
	one.Offsets = one.Offsets[c : c+2]
	unit.Scale(&one, false, 1)
	return given{unit.Vector(0), 1}, nil
}
