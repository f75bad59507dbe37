package sivf_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/sivf"
)

// clusterSums adds up the rows of each label, with columns ascending.
func clusterSums(rows *sivf.Matrix, labels []int32, k int) *sivf.Matrix {
	members := make([][]int, k)
	for row, label := range labels {
		if label >= 0 {
			members[label] = append(members[label], row)
		}
	}
	sums, dense := &csr.Matrix{Cols: rows.Cols}, make([]float32, rows.Cols)
	for _, list := range members {
		var cols []int32
		for _, row := range list {
			indices, values := (*csr.Matrix)(rows).Row(row)
			for h, col := range indices {
				dense[col] += values[h]
			}
			cols = append(cols, indices...)
		}
		slices.Sort(cols)
		for _, col := range slices.Compact(cols) {
			sums.Indices, sums.Values, dense[col] = append(sums.Indices, col), append(sums.Values, dense[col]), 0
		}
		sums.Append(nil, nil)
	}
	return (*sivf.Matrix)(sums)
}

// The assigner is tested against brute force, and starts afresh for each query.
func TestStepperEqualsAnAssignerWhateverTheCentroidsDo(t *testing.T) {
	for seed := range uint64(12) {
		random, k := rand.New(rand.NewPCG(seed, 0)), []int{5, 20, 70}[seed%3]
		m := csr.Synthetic{Terms: 300, Length: 8, Topics: 30, Signed: seed%4 == 3, Seed: seed}.Matrix(3000)
		m.Append(nil, nil)
		rows, labels := (*sivf.Matrix)(m), make([]int32, m.Rows())
		for row := range labels {
			labels[row] = int32(row % k)
		}
		engine := sivf.Engine{Threads: 1 + int(seed%2), Algorithm: []string{"auto", "sivf", "block", "dense"}[seed/3]}
		stepper, err := sivf.NewStepper(rows, engine)
		check(t, err)
		before := slices.Repeat([]int32{-1}, len(labels))
		for step := range 40 {
			centroids := clusterSums(rows, labels, k+step/35) // One more, which is empty, near the end.
			disturb(random, centroids)
			want, similarities := assignAfresh(t, centroids, rows)
			got, moved, err := stepper.Step(t.Context(), centroids)
			check(t, err)
			for row := range want {
				if want[row] != before[row] {
					moved--
				}
			}
			if moved != 0 || !slices.Equal(got, want) || !slices.Equal(stepper.Similarities(), similarities) {
				t.Fatalf("seed %d: step %d differs", seed, step)
			}
			labels, before = got, want
		}
	}
}

// disturb flips a value's sign, gives an entry another column, or does nothing.
func disturb(random *rand.Rand, centroids *sivf.Matrix) {
	switch h := random.IntN(len(centroids.Values)); random.IntN(4) {
	case 0:
		centroids.Values[h] *= -1
	case 1:
		centroids.Indices[h] = int32(centroids.Cols)
		centroids.Cols++
	case 2:
		centroids.Indices[h] = random.Int32N(int32(centroids.Cols))
	}
}

func assignAfresh(t *testing.T, centroids, rows sivf.Rows) ([]int32, []float32) {
	a, err := sivf.NewAssigner(centroids, sivf.Engine{})
	check(t, err)
	n, _ := rows.Dims()
	labels, similarities := make([]int32, n), make([]float32, n)
	check(t, a.Assign(t.Context(), rows, 1, labels, similarities))
	return labels, similarities
}

func TestStepperOutlivesBadCentroidsAndCancelling(t *testing.T) {
	rows, centroids := synthetic(500), synthetic(20)
	stepper, err := sivf.NewStepper(rows, sivf.Engine{})
	check(t, err)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	want, _ := assignAfresh(t, centroids, rows)
	bad := synthetic(20)
	bad.Values[0], bad.Values[100] = 7, float32(math.NaN())
	for _, c := range []struct {
		ctx       context.Context
		centroids sivf.Rows
	}{{cancelled, synthetic(30)}, {t.Context(), bad}, {t.Context(), &sivf.Matrix{}}, {t.Context(), nil}} {
		if _, _, err := stepper.Step(c.ctx, c.centroids); err == nil {
			t.Error("there was no error")
		}
		if got, _, err := stepper.Step(t.Context(), centroids); err != nil || !slices.Equal(got, want) {
			t.Errorf("the next step went wrong (%v)", err)
		}
	}
}

func TestUpdatesOfAFewCentroidsEqualANewAssigner(t *testing.T) {
	const k, top = 90, 3
	random, pool, queries := rand.New(rand.NewPCG(1, 1)), csr.Synthetic{Terms: 200, Length: 9, Signed: true}.Matrix(900), synthetic(40)
	picks := random.Perm(pool.Rows())[:k]
	centroids := func() sivf.Rows {
		m := &csr.Matrix{}
		for _, row := range picks {
			m.Append(pool.Row(row))
		}
		return sivf.CSR(pool.Cols, m.Offsets, m.Indices, m.Values)
	}
	updated, err := sivf.NewAssigner(centroids(), sivf.Engine{})
	check(t, err)
	for step := range 60 {
		changed := []int{random.IntN(k), random.IntN(k)}[:step%3]
		for _, c := range changed {
			picks[c] = random.IntN(pool.Rows())
		}
		check(t, updated.Update(centroids(), changed))
		fresh, err := sivf.NewAssigner(centroids(), sivf.Engine{})
		check(t, err)
		var results [2]string
		for i, a := range []*sivf.Assigner{updated, fresh} {
			clusters, similarities := make([]int32, 40*top), make([]float32, 40*top)
			check(t, a.Assign(t.Context(), queries, top, clusters, similarities))
			results[i] = fmt.Sprint(clusters, similarities)
		}
		if results[0] != results[1] {
			t.Fatalf("step %d differs", step)
		}
	}
}
