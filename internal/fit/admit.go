package fit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// admit finds every fault of the rows and options without changing the rows, and settles o.K and o.sizes. Collective.
func admit(m *csr.Matrix, o *Options) (cluster.Weights, error) {
	err := ranks.Agree(o.Group, o.checkData(m))
	if err != nil {
		return cluster.Weights{}, err
	}
	weights := cluster.NewWeights(o.Weights, o.Group)
	err = o.settleK()
	if err != nil {
		return weights, err
	}
	err = o.checkEnoughRows(m, weights)
	if err != nil {
		return weights, err
	}
	err = o.settleSizes(m)
	if err != nil {
		return weights, err
	}
	first, total := ranks.Place(o.Group, m.Rows())
	return weights, ranks.Agree(o.Group, o.checkGivenStart(m, first, total))
}

// CheckMemory reports if there is no room for what a fit is sure to need: arrays for its rows,
// and a copy of some entries. The centroids come on top, but their size is not known beforehand.
func CheckMemory(rows, copiedEntries int64) error {
	const perRow, perEntry = 64, 8
	return machine.Need("the fit", perRow*rows+perEntry*copiedEntries)
}

// MostWeight leaves room to add up the weights of any number of rows.
const MostWeight = 1e290

// CheckWeights reports what is wrong with the weights of some rows, which may be nil.
func CheckWeights(weights []float64, rows int) error {
	if weights != nil && len(weights) != rows {
		return fmt.Errorf("%d weights for %d rows", len(weights), rows)
	}
	for i, w := range weights {
		if !(w >= 0 && w <= MostWeight) {
			return fmt.Errorf("row %d: the weight is %v; weights must be from 0 to %v", i, w, MostWeight)
		}
	}
	return nil
}

// checkData reports what is wrong with this rank's data.
func (o *Options) checkData(m *csr.Matrix) error {
	if err := errors.Join(o.Check(), m.CheckOn(o.Search.Threads)); err != nil {
		return err
	}
	if err := CheckWeights(o.Weights, m.Rows()); err != nil {
		return err
	}
	if o.InitLabels != nil && len(o.InitLabels) != m.Rows() {
		return fmt.Errorf("%d starting labels for %d rows", len(o.InitLabels), m.Rows())
	}
	if c := o.InitCentroids; c != nil {
		if err := c.Check(); err != nil {
			return fmt.Errorf("starting centroids: %w", err)
		}
		if c.Cols > m.Cols {
			return fmt.Errorf("the starting centroids have %d columns, and the data only %d", c.Cols, m.Cols)
		}
	}
	var copied int64
	if !o.InPlace && m.Rows() > 0 {
		copied = m.Offsets[m.Rows()] - m.Offsets[0]
	}
	return CheckMemory(int64(m.Rows()), copied)
}

// settleK takes k from a given start. Collective.
func (o *Options) settleK() error {
	given := o.K
	switch {
	case o.InitRows != nil:
		given = len(o.InitRows)
	case o.InitCentroids != nil:
		given = o.InitCentroids.Rows()
	case o.InitLabels != nil:
		highest := int32(-1)
		for _, label := range o.InitLabels {
			highest = max(highest, label)
		}
		highest = slices.Max(ranks.All(o.Group, []int32{highest}))
		given = max(o.K, int(highest)+1)
	}
	switch {
	case o.K != 0 && o.K != given:
		return fmt.Errorf("k is %d, but the given start has %d clusters", o.K, given)
	case given == 0:
		return errors.New("the given start has no cluster")
	}
	o.K = given
	return nil
}

// checkEnoughRows reports if fewer than k rows can shape a centroid, or if k is too many to search. Collective.
func (o *Options) checkEnoughRows(m *csr.Matrix, weights cluster.Weights) error {
	mine := 0
	for i := 0; i < m.Rows() && mine < o.K; i++ {
		if weights.Of(i) > 0 && !m.IsEmpty(i) {
			mine++
		}
	}
	_, usable := ranks.Place(o.Group, mine)
	if usable < int64(o.K) {
		return fmt.Errorf("k is %d, but only %d rows have a non-zero value and weight", o.K, usable)
	}
	return o.Search.Algorithm.Check(o.K)
}

// settleSizes finds the sizes that the limits allow, or reports that there are none. Collective.
func (o *Options) settleSizes(m *csr.Matrix) (err error) {
	if !o.limited() {
		return nil
	}
	mine := 0
	for i := range m.Rows() {
		if !m.IsEmpty(i) {
			mine++
		}
	}
	_, o.seats = ranks.Place(o.Group, mine)
	o.sizes, err = o.Limits.Range(o.seats, o.K)
	return err
}

// checkGivenStart holds starting rows and labels against this rank's rows, which begin at first of total.
func (o *Options) checkGivenStart(m *csr.Matrix, first, total int64) error {
	for _, row := range o.InitRows {
		here := row >= first && row < first+int64(m.Rows())
		if row < 0 || row >= total || here && m.IsEmpty(int(row-first)) {
			return fmt.Errorf("starting row %d is empty, or not among the %d rows", row, total)
		}
	}
	for i, label := range o.InitLabels {
		if label < 0 && !m.IsEmpty(i) {
			return fmt.Errorf("row %d has the starting label %d; only an empty row may have a negative one", first+int64(i), label)
		}
	}
	return nil
}
