package balance

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/balance/auction"
)

func TestLimitsGiveARangeOrTheNumbers(t *testing.T) {
	for limits, want := range map[Limits]Range{
		{Equal: true}: {33, 34}, {Min: 33}: {33, 100}, {Max: 34}: {0, 34}, {Min: 5, Max: 1000}: {5, 100}, {Min: 5, Equal: true}: {33, 34},
	} {
		if got, err := limits.Range(100, 3); got != want || err != nil {
			t.Errorf("%+v: got %v and %v, want %v", limits, got, err, want)
		}
	}
	for limits, want := range map[Limits]string{
		{Min: 34}:              "3 clusters of at least 34 rows cannot be made of the 100 rows that are not empty: lower the limit to 33, or make k 2",
		{Max: 33, Equal: true}: "raise the limit to 34, or make k 4",
		{Min: 101}:             "lower the limit to 33",
	} {
		if _, err := limits.Range(100, 3); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("%+v: got the error %v, want %q", limits, err, want)
		}
	}
}

func TestTheLargestClustersInheritTheSmallest(t *testing.T) {
	sizes := []int64{2, 300, 100, 1, 187, 10}
	if got, want := heirsOf(sizes, Range{100, 100}), [][]int32{nil, {1, 3, 5}, {2}, nil, {4, 0}, nil}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := heirsOf(sizes, Range{1, 298}); slices.ContainsFunc(got, func(heirs []int32) bool { return len(heirs) != 1 }) {
		t.Errorf("a limit that is barely broken gave %v", got)
	}
}

func TestDealtRowsStayOrKeepTogether(t *testing.T) {
	seats := []auction.Seats{{Least: 1, Most: 1}, {Least: 2, Most: 3}, {Least: 2, Most: 2}, {}, {}}
	if got, want := deal([]int32{3, 4, 0, 3, 4}, seats), []int32{1, 2, 0, 1, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
