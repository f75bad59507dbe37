package anneal

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/kernels"
)

const rows, k = 1500, 10

// settled returns rows with weights, and labels at which Hartigan's rule has come to rest.
func settled(seed uint64) (*cluster.Data, *annealer) {
	weights, labels := make([]float64, rows), make([]int32, rows)
	for i := range rows {
		weights[i], labels[i] = float64(1+i%3), int32(i%k)
	}
	m := csr.Synthetic{Terms: 3000, Length: 12, Topics: 25, Signed: seed%2 == 1, Seed: seed}.Matrix(rows)
	d := cluster.NewData(m, cluster.NewWeights(weights, nil), false, 1, nil)
	s := newSample(gather(d, labels, 9*rows, 0), d.Terms.Dim(), math.MaxInt, 0)
	a := newAnnealer(s, k, kernels.Set{}, 0)
	for range 30 {
		a.sweep(0, 0)
	}
	return d, a
}

func objectiveOf(d *cluster.Data, labels []int32) float64 {
	p := cluster.NewPartition(d, k)
	p.MoveTo(labels)
	return p.Objective() / d.Heaviest
}

func TestTheTablesObjectiveIsThatOfItsLabels(t *testing.T) {
	d, a := settled(1)
	if got, want := a.objective()/unit, objectiveOf(d, a.sample.labelsOf(d)); math.Abs(got/want-1) > 2e-3 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnnealingGetsPastWhereHartigansRuleStops(t *testing.T) {
	set, _ := kernels.Select("auto")
	for seed := range uint64(4) {
		d, a := settled(seed)
		stuck := a.sample.labelsOf(d)
		plan := NewPlan(d, k, false)
		labels, better := plan.Run(t.Context(), d, stuck, set, seed)
		if !better || objectiveOf(d, labels) <= objectiveOf(d, stuck) || slices.Contains(labels, -1) {
			t.Errorf("seed %d: annealing did not gain on %v", seed, objectiveOf(d, stuck))
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if _, better := plan.Run(ended, d, stuck, set, seed); better {
			t.Errorf("seed %d: a cancelled annealing gave labels", seed)
		}
	}
}

func TestOnlyFewClustersAreAnnealed(t *testing.T) {
	d, _ := settled(0)
	for k, want := range map[int]bool{1: false, 2: true, MostClusters: true, MostClusters + 1: false} {
		if got := NewPlan(d, k, false).Rows > 0; got != want {
			t.Errorf("k = %d: got %t", k, got)
		}
	}
}
