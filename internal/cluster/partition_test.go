package cluster

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/layout"
)

func denseOf(dim int, v layout.Vector) []float32 {
	dense := make([]float32, dim)
	for h, term := range v.Terms {
		dense[term] = v.Values[h]
	}
	return dense
}

// checkChange holds a change against the dense vector from before it.
func checkChange(t *testing.T, before []float32, change *csr.Change) {
	after, listed := denseOf(len(before), change.Scaled), map[int32]bool{}
	for j, term := range change.Terms {
		if listed[term] = true; change.Before[j] != before[term] || change.After[j] != after[term] {
			t.Errorf("term %d went from %v to %v, not from %v to %v", term, before[term], after[term], change.Before[j], change.After[j])
		}
	}
	for term, value := range after {
		if miss := float64(value) - float64(before[term])*float64(change.Scale); !listed[int32(term)] && math.Abs(miss) > 0x1p-22*math.Abs(float64(value)) {
			t.Errorf("term %d went from %v to %v, with the scale %v", term, before[term], value, change.Scale)
		}
	}
}

// Cluster 0 grows until its residues need 32 bits, and shrinks again.
func TestCentroidsDependOnTheLabelsAlone(t *testing.T) {
	const n, k = 900, 6
	for seed := range uint64(4) {
		d := NewData(csr.Synthetic{Terms: 200, Length: 8, Topics: 2, Signed: seed%2 == 1, Seed: seed}.Matrix(n), NewWeights(nil, nil), false, 3, nil)
		p, labels, random := NewPartition(d, k), make([]int32, n), rand.New(rand.NewPCG(seed, 0))
		var before [k][]float32
		p.OnChange = func(_ int, c int32, change *csr.Change) {
			if change.Scale != 0 {
				checkChange(t, before[c], change)
			}
		}
		for i := range labels {
			labels[i] = int32(i % k)
		}
		for step := range 40 {
			for c := range before {
				before[c] = denseOf(d.Terms.Dim(), p.Centroids[c])
			}
			for range 1 << random.IntN(10) {
				labels[k+random.IntN(n-k)] = int32(random.IntN(1+step/10%2*k)) - int32(step/10%2)
			}
			p.MoveTo(labels)
			afresh := NewPartition(d, k)
			afresh.MoveTo(labels)
			if !reflect.DeepEqual(p.Export(), afresh.Export()) || !slices.Equal(p.Norms, afresh.Norms) || !slices.Equal(p.Sizes, afresh.Sizes) {
				t.Fatalf("seed %d: after step %d the partition differs from one made at once", seed, step)
			}
		}
	}
}

func TestALargeClusterIsSummedAlikeInPieces(t *testing.T) {
	const n, k = 5 * leastInPiece, 3
	m := csr.Synthetic{Terms: 500, Length: 4, Signed: true}.Matrix(n)
	alone := NewPartition(NewData(m, NewWeights(nil, nil), false, 1, nil), k)
	together := NewPartition(NewData(m, NewWeights(nil, nil), false, 16, nil), k)
	labels := make([]int32, n)
	for step := range 3 {
		for i := range labels {
			labels[i] = int32(max(i%16-13, 0)+step) % k
		}
		alone.MoveTo(labels)
		together.MoveTo(labels)
		if !reflect.DeepEqual(alone.Export(), together.Export()) || !slices.Equal(alone.Sizes, together.Sizes) {
			t.Fatalf("after step %d the partition on 16 threads differs from that on one", step)
		}
	}
}

func TestASampleStandsForTheWeightOfAllRows(t *testing.T) {
	const n = 20_000
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = []float64{0, 1, 2, 1}[i%4]
	}
	weights[1] = 5000
	d := NewData(csr.Synthetic{Terms: 50, Length: 3}.Matrix(n), NewWeights(weights, nil), false, 2, nil)
	small, few := d.Sample(1000, 1)
	_, more := d.Sample(4000, 1)
	missing := slices.ContainsFunc(few, func(i int32) bool { return !slices.Contains(more, i) || weights[i] == 0 })
	if missing || few[0] != 1 || math.Abs(small.Mass/d.Mass-1) > 0.1 || len(few) > 1000 {
		t.Errorf("%d rows from %v on weigh %v of %v; one is weightless or not in the larger sample: %t", len(few), few[0], small.Mass, d.Mass, missing)
	}
}

func TestAPushIsAShareOfTheLastChangeAndLeavesNoTrace(t *testing.T) {
	const n, k, share = 900, 5, 0.75
	d := NewData(csr.Synthetic{Terms: 200, Length: 8, Topics: 9, Signed: true}.Matrix(n), NewWeights(nil, nil), false, 2, nil)
	p, labels, random := NewPartition(d, k), make([]int32, n), rand.New(rand.NewPCG(1, 0))
	for i := range labels {
		labels[i] = int32(i % k)
	}
	p.MoveTo(labels)
	plain := NewPartition(d, k)
	plain.MoveTo(labels)
	sums := func(p *Partition) (all []float64) {
		for c, centroid := range p.Centroids {
			for _, value := range denseOf(d.Terms.Dim(), centroid) {
				all = append(all, float64(value)*p.Norms[c])
			}
		}
		return all
	}
	for step := range 20 {
		before := sums(plain)
		for range random.IntN(6) {
			labels[random.IntN(n)] = int32(random.IntN(k))
		}
		p.Push(labels, share)
		plain.MoveTo(labels)
		pushed := sums(p)
		for at, sum := range sums(plain) {
			if want := sum + share*(sum-before[at]); math.Abs(pushed[at]-want) > 1e-4 {
				t.Fatalf("step %d: total %d is %v, want %v", step, at, pushed[at], want)
			}
		}
		if math.Abs(p.Objective()-plain.Objective()) > 1e-9 {
			t.Fatalf("step %d: the objective is %v, want %v", step, p.Objective(), plain.Objective())
		}
	}
	p.Relax()
	if p.Pushed() || !reflect.DeepEqual(p.Export(), plain.Export()) || p.Objective() != plain.Objective() {
		t.Error("the push has left a trace")
	}
}
