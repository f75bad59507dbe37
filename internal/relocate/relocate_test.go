package relocate

import (
	"math"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/search"
)

func partitionOf(m *csr.Matrix, weights []float64, k int, labels []int32) (*cluster.Partition, search.Config) {
	config, _ := search.NewConfig("auto", search.Auto, 2)
	p := cluster.NewPartition(cluster.NewData(m, cluster.NewWeights(weights, nil), false, 2, nil), k)
	p.MoveTo(labels)
	return p, config
}

func TestTwoClustersOfApplesMakeRoomForCarsAndTrains(t *testing.T) {
	m, labels := &csr.Matrix{Cols: 3}, []int32{}
	for i := range int32(30) {
		m.Append([]int32{i / 10}, []float32{1})
		labels = append(labels, min(i/5, 2))
	}
	p, config := partitionOf(m, nil, 3, labels)
	turn, _ := Turn(t.Context(), p, config)
	if turn.Relocated != 1 || turn.Moved != 15 || math.Abs(p.Objective()-30) > 1e-6 || turn.AgainAbove >= p.Objective() {
		t.Errorf("%+v gave the labels %v", turn, p.Labels)
	}
	if turn, _ := Turn(t.Context(), p, config); turn.Relocated != 0 || turn.AgainAbove <= p.Objective() {
		t.Errorf("perfect clusters gave %+v", turn)
	}
}

func TestLossesAndGainsEqualBruteForce(t *testing.T) {
	const n, k = 600, 12
	for seed := range uint64(4) {
		weights, labels := make([]float64, n), make([]int32, n)
		for i := range n {
			weights[i], labels[i] = float64(i%4), int32(i*i%(5*k+1)%k)
		}
		p, config := partitionOf(csr.Synthetic{Terms: 400, Length: 9, Topics: 20, Signed: seed%2 == 1, Seed: seed}.Matrix(n), weights, k, labels)
		change := func(relabel func(i int) int32) float64 {
			other, changed := cluster.NewPartition(p.Data, k+1), slices.Clone(labels)
			for i := range changed {
				changed[i] = relabel(i)
			}
			other.MoveTo(changed)
			return (other.Objective() - p.Objective()) / p.Heaviest
		}
		merges := findMerges(t.Context(), p, config)
		for _, m := range merges {
			want := -change(func(i int) int32 { return map[bool]int32{true: m.into, false: labels[i]}[labels[i] == m.freed] })
			if math.Abs(m.loss-want) > 1e-4 || m.loss < merges[0].loss {
				t.Fatalf("seed %d: %+v, want the loss %v", seed, m, want)
			}
		}
		splits := findSplits(t.Context(), p, 0)
		for c, gain := range splits.gains {
			want := change(func(i int) int32 {
				return map[bool]int32{true: k, false: labels[i]}[labels[i] == int32(c) && splits.second[i]]
			})
			if math.Abs(gain-want) > 1e-4 || len(merges) < k/2 {
				t.Fatalf("seed %d: splitting cluster %d gains %v, want %v", seed, c, gain, want)
			}
		}
	}
}
