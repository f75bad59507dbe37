package balance

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Limits bound the rows of a cluster, not counting empty ones. The zero value sets none.
type Limits struct {
	Min, Max int64 // 0 for none
	Equal    bool  // sizes differ by at most one
}

// Check reports limits that no data could meet.
func (l Limits) Check() error {
	switch {
	case l.Min < 0 || l.Max < 0:
		return errors.New("a limit on the size of clusters cannot be negative")
	case l.Max > 0 && l.Min > l.Max:
		return fmt.Errorf("the least size of a cluster, %d, is above the largest, %d", l.Min, l.Max)
	}
	return nil
}

// Range returns the sizes that the limits allow to k clusters of some rows, or an error if there are none.
func (l Limits) Range(rows int64, k int) (Range, error) {
	floor, ceiling := rows/int64(k), (rows+int64(k)-1)/int64(k)
	const cannot = "%d clusters of at %s %d rows cannot be made of the %d rows that are not empty: "
	switch {
	case rows > math.MaxInt32:
		return Range{}, fmt.Errorf("limits on the size of clusters take at most %d rows, not %d", math.MaxInt32, rows)
	case l.Min > floor:
		return Range{}, fmt.Errorf(cannot+"lower the limit to %d%s", k, "least", l.Min, rows, floor, orK(rows/l.Min))
	case l.Max > 0 && l.Max < ceiling:
		return Range{}, fmt.Errorf(cannot+"raise the limit to %d%s", k, "most", l.Max, rows, ceiling, orK((rows+l.Max-1)/l.Max))
	case l.Equal:
		return Range{floor, ceiling}, nil
	case l.Max == 0:
		return Range{l.Min, rows}, nil
	}
	return Range{l.Min, min(l.Max, rows)}, nil
}

// orK names another way out, if there is one.
func orK(k int64) string {
	if k == 0 {
		return ""
	}
	return fmt.Sprintf(", or make k %d", k)
}

// Range is the sizes that a cluster may have.
type Range struct{ Least, Most int64 }

// Holds reports whether all sizes are in the range.
func (r Range) Holds(sizes []int64) bool {
	return slices.Min(sizes) >= r.Least && slices.Max(sizes) <= r.Most
}

// Misfits is how many rows must move, at least, to bring the sizes into the range, if some more rows may yet join any cluster.
func (r Range) Misfits(sizes []int64, more int64) int64 {
	var lacking, surplus int64
	for _, size := range sizes {
		lacking += max(0, r.Least-size)
		surplus += max(0, size-r.Most)
	}
	return max(lacking-more, surplus)
}
