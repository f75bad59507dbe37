package fit

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// multiples returns rows that have only a few directions, but for rounding.
func multiples(seed uint64, n, directions int) *csr.Matrix {
	return repeated(n, func(i int) (row []csr.Entry[int32]) {
		scale := 0.5 + machine.Uniform(machine.Mix(seed, uint64(i)))
		for term := range uint64(32) {
			row = append(row, csr.Entry[int32]{Index: int32(term), Value: scale * machine.Uniform(machine.Mix(uint64(i%directions), term))})
		}
		return row
	})
}

func TestACycleOfRoundingEndsPromptly(t *testing.T) {
	cycles := 0
	for seed := range uint64(12) {
		m, o := multiples(seed, 1000, 10), Options{K: 25, Seed: seed, Refine: seed%2 == 0}
		r := mustFit(t, m, o)
		checkPredicts(t, m, r)
		if !r.Converged || len(r.History) > 30 {
			t.Errorf("seed %d: converged %t after %d iterations", seed, r.Converged, len(r.History))
		}
		if !strings.Contains(strings.Join(r.Warnings, ""), "differ only by rounding") {
			continue
		}
		cycles++
		checkRanks(t, m, o, []int{0, 300, 1000})
		o.Checkpoint = &memoryStore{}
		resumed, err := interrupted(t, m, o, 1)
		for errors.Is(err, context.Canceled) {
			resumed, err = interrupted(t, m, o, 1)
		}
		if err != nil || !same(resumed, r) {
			t.Errorf("seed %d: resuming at each step gives another result (%v)", seed, err)
		}
	}
	if cycles == 0 {
		t.Error("no fit went round in a cycle")
	}
}

func TestACycleOfRowsThatAreTooLightEndsPromptly(t *testing.T) {
	m := repeated(3, func(i int) []csr.Entry[int32] { return []csr.Entry[int32]{{Index: int32(i), Value: 1}} })
	r := mustFit(t, m, Options{K: 2, Weights: []float64{1e10, 1, 1}, Refine: true})
	warnings := strings.Join(r.Warnings, "\n")
	if !r.Converged || len(r.History) > 20 || !strings.Contains(warnings, "weights are too small") || strings.Contains(warnings, "distinct") {
		t.Errorf("converged %t after %d iterations, with the warnings %q", r.Converged, len(r.History), warnings)
	}
}
