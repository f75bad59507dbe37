package rivals

import (
	"reflect"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/search"
)

func TestAllMethodsEqualLloyd(t *testing.T) {
	for seed := range uint64(24) {
		// Few terms let the triangle inequality bite, and short rows make ties.
		corpus := csr.Synthetic{Terms: []int{8, 60, 900}[seed%3], Length: 2 + int(seed%5)*3, Topics: 25, Signed: seed%4 == 3, Seed: seed}
		m := corpus.Matrix(500)
		m.Append(nil, nil)
		var want *fit.Result
		for i, name := range Names {
			config, _ := search.NewConfig("auto", search.Auto, 1+i%3)
			method, computed := New(name, config)
			k := []int{1, 7, 45, 64, 23, 2, 90}[seed%7]
			got, err := fit.Fit(t.Context(), m, fit.Options{K: k, Seed: seed, KeepEmpty: seed%2 == 0, Search: config, NewMethod: func() fit.Method { return method }})
			if err != nil {
				t.Fatal(err)
			}
			if want == nil {
				want = got
			}
			if !reflect.DeepEqual(got.Labels, want.Labels) || !reflect.DeepEqual(got.Centroids, want.Centroids) ||
				got.Objective != want.Objective || len(got.History) != len(want.History) {
				t.Errorf("seed %d: %s differs from Lloyd", seed, name)
			}
			if all := int64(500 * k * len(got.History)); i > 0 && i < 6 && k > 20 && corpus.Terms == 8 && computed() >= all {
				t.Errorf("seed %d: %s skipped nothing", seed, name)
			}
		}
	}
}
