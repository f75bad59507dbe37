package sivf

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
)

func TestNamesSetClustersApartAndGroupsJoinTheAlike(t *testing.T) {
	centroids := &Matrix{Cols: 7, Offsets: []int64{0, 2, 4, 6, 8, 8}, Indices: []int32{0, 1, 0, 2, 3, 4, 3, 5}, Values: []float32{4, 3, 4, 3, 4, 3, 12, 5}}
	m, err := NewModel(centroids)
	if err == nil {
		m, err = m.WithVocabulary(strings.Fields("film horror comedy river nile rhine unused"))
	}
	if err != nil {
		t.Fatal(err)
	}
	all, err := m.Describe(t.Context(), Engine{})
	want := "[{horror [film horror] [0.8 0.6] [1] [0.64]} {comedy [film comedy] [0.8 0.6] [0] [0.64]} {nile [river nile] [0.8 0.6] [3] [0.74]} " +
		"{rhine [river rhine] [0.92 0.38] [2] [0.74]} { [] [] [] []}] <nil>"
	var got []string
	for _, d := range all {
		got = append(got, fmt.Sprintf("{%s %v %.2g %v %.2g}", d.Name, d.Terms, d.Weights, d.Nearest, d.Similarities))
	}
	if fmt.Sprint(got, err) != want {
		t.Errorf("got %v, %v", got, err)
	}

	m.stored().Summary.Sizes = []int64{1, 1000, 5, 5, 0}
	groups, of, err := m.Group(t.Context(), 2, Engine{})
	if err != nil || of[0] != of[1] || of[2] != of[3] || of[4] != -1 || groups.Sizes()[of[0]] != 1001 || groups.TopTerms(int(of[0]), 2)[1] != "comedy" {
		t.Errorf("the groups are %v, %v", of, err)
	}
	if _, _, err := m.Group(t.Context(), 5, Engine{}); fmt.Sprint(err) != "cannot make 5 groups of 4 clusters that have rows" {
		t.Errorf("got %v", err)
	}
}

func TestCohesionAndNearestClustersMatchBruteForce(t *testing.T) {
	const k = 60
	result, err := Fit(t.Context(), (*Matrix)(csr.Synthetic{Terms: 2000, Length: 20, Topics: 25}.Matrix(1500)), Options{K: k, NoRefine: true}) // Its bits never change.
	if err != nil {
		t.Fatal(err)
	}
	m, sums := result.Model, make([]float64, k)
	for row, c := range result.Labels {
		sums[c] += float64(result.Similarities[row])
	}
	for c, cohesion := range m.Summary().Cohesion {
		if want := sums[c] / float64(m.Sizes()[c]); math.Abs(float64(cohesion)-want) > 1e-6 {
			t.Errorf("cluster %d has the cohesion %v, want %v", c, cohesion, want)
		}
	}
	_, cols := m.Dims()
	dense, cosines := make([]float64, k*cols), [k][k]float64{}
	m.Centroids().DoNonZero(func(c, col int, value float64) { dense[c*cols+col] = value })
	m.Centroids().DoNonZero(func(c, col int, value float64) {
		for other := range k {
			cosines[c][other] += value * dense[other*cols+col]
		}
	})
	for work, mostMissed := range map[float64]int{exactNearestWork: 0, 0: 7} {
		all, err := m.nearest(t.Context(), Engine{}, work)
		if err != nil {
			t.Fatal(err)
		}
		missed := 0
		for c, list := range all {
			ranked := slices.Sorted(slices.Values(cosines[c][:]))
			for n, other := range list {
				if math.Abs(other.Value-cosines[c][other.Index]) > 1e-5 || len(list) != nearestClusters {
					t.Fatalf("cluster %d has the neighbours %v", c, list)
				} else if other.Value < ranked[k-2-n]-1e-5 {
					missed++
				}
			}
		}
		if missed > mostMissed {
			t.Errorf("with the limit %g, %d neighbours were missed", work, missed)
		}
	}
}
