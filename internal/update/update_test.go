package update_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/trend"
	"github.com/sivf-go/kmeans/sivf"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// document returns six of the twenty words of a subject, which has no word in common with any other.
func document(random *rand.Rand, subject int) string {
	var words []string
	for range 6 {
		words = append(words, fmt.Sprintf("s%dw%d", subject, random.IntN(20)))
	}
	return strings.Join(words, " ")
}

// documents returns n on the first few subjects, in turn.
func documents(seed uint64, n, subjects int) (all []string) {
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range n {
		all = append(all, document(random, i%subjects))
	}
	return all
}

func file(t *testing.T, name string, lines []string) string {
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600))
	return path
}

func fitted(t *testing.T, o corpus.Options, k int, path string) *sivf.Model {
	rows, err := corpus.Read(t.Context(), o, path)
	check(t, err)
	result, err := sivf.Fit(t.Context(), rows, sivf.Options{K: k})
	check(t, err)
	return result.Model
}

// updated also checks that the new model opens again, and predicts the new rows' labels.
func updated(t *testing.T, m *sivf.Model, o sivf.UpdateOptions, path string) *sivf.Result {
	t.Helper()
	rows, err := corpus.Read(t.Context(), corpus.Options{Model: m, NewTerms: true}, path)
	check(t, err)
	result, err := m.Update(t.Context(), rows, o)
	check(t, err)
	var saved bytes.Buffer
	check(t, result.Model.Save(&saved))
	result.Model, err = sivf.Load(&saved)
	check(t, err)
	afresh, err := corpus.Read(t.Context(), corpus.Options{Model: result.Model}, path)
	check(t, err)
	for _, given := range []*corpus.Corpus{rows, afresh} {
		labels, _, err := result.Model.Predict(t.Context(), given, sivf.Engine{})
		check(t, err)
		if !slices.Equal(labels, result.Labels) {
			t.Fatalf("the model predicts %v, and the update gave %v", labels, result.Labels)
		}
	}
	return result
}

func warns(r *sivf.Result, about string) bool {
	return strings.Contains(strings.Join(r.Warnings, "\n"), about)
}

func total(counts []int64) (sum int64) {
	for _, n := range counts {
		sum += n
	}
	return sum
}

// tickets returns a table whose rows lie in some days from a first, and the shop of each row.
func tickets(t *testing.T, random *rand.Rand, n, subjects, firstDay, days int) (path string, shops []string) {
	lines := []string{"day,shop,stars,tags,text"}
	for i := range n {
		day := time.Date(2024, time.January, 2+firstDay+random.IntN(days), 0, 0, 0, 0, time.UTC)
		shops = append(shops, fmt.Sprint("shop", random.IntN(1+random.IntN(1500))))
		tags := []string{"['a']", "['a' 'b']"}[i%2]
		lines = append(lines, fmt.Sprintf("%s,%s,%d,%s,%s", day.Format(time.DateOnly), shops[i], i%5, tags, document(random, i%subjects)))
	}
	return file(t, "tickets.csv", lines), shops
}

func TestSizesAndBreakdownsAddUpAfterAnyUpdates(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 1))
		path, shops := tickets(t, random, 300, 4, 0, 10)
		m := fitted(t, corpus.Options{By: []string{"day", "day:week", "shop", "stars", "stars:number", "tags"}}, 3, path)
		rows, strays, inShop := int64(300), int64(0), map[string]int64{}
		for _, shop := range shops {
			inShop[shop]++
		}
		for turn := range 6 {
			path, shops = tickets(t, random, 20+random.IntN(400), 3+random.IntN(4), 12*turn, 20)
			r := updated(t, m, sivf.UpdateOptions{Add: random.IntN(4) / 2, Seed: seed}, path)
			for i, label := range r.Labels {
				if label < 0 {
					strays++
				} else {
					inShop[shops[i]]++
				}
			}
			m, rows = r.Model, rows+int64(len(shops))
			if m.Summary().Rows != rows || total(m.Sizes()) != rows-strays || warns(r, "twice") {
				t.Fatalf("seed %d: of %d rows, %d are strays; the model has %d, the sizes %v and the warnings %q", seed, rows, strays, m.Summary().Rows, m.Sizes(), r.Warnings)
			}
			checkBreakdowns(t, m, inShop)
		}
		if all := m.Breakdowns(); len(all) != 5 || all[0].Kind != "month" || all[2].Values[0] != "(other)" {
			t.Errorf("seed %d: there are %d breakdowns, the first by %s, and the shops start with %s", seed, len(all), all[0].Kind, all[2].Values[0])
		}
	}
}

func checkBreakdowns(t *testing.T, m *sivf.Model, inShop map[string]int64) {
	for _, b := range trend.Of(m) {
		if !slices.Equal(b.Rows, m.Sizes()) || len(b.Values) > 500 {
			t.Fatalf("%s by %s has %d values, and counts %v of %v", b.Column, b.Kind, len(b.Values), b.Rows, m.Sizes())
		}
		for at, value := range b.Values {
			var rows int64
			for _, counts := range b.Counts {
				rows += counts[at]
			}
			if strings.HasPrefix(value, "shop") && rows != inShop[value] {
				t.Fatalf("%s has %d rows, not %d", value, inShop[value], rows)
			}
		}
	}
}

func TestAddedClustersAreNewAndMakeNoTrend(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	path, _ := tickets(t, random, 1800, 6, 0, 180)
	m := fitted(t, corpus.Options{By: []string{"day"}}, 4, path)
	for turn, add := range []int{2, 0, 0} {
		path, _ = tickets(t, random, 600, 6, 181+31*turn, 30)
		m = updated(t, m, sivf.UpdateOptions{Add: add}, path).Model
		if b := trend.Of(m)[0]; fmt.Sprintf("%v %q", b.Trends.Factors, b.NewSince) != `[1 1 1 1 1 1] ["" "" "" "" "2024-07" "2024-07"]` {
			t.Errorf("after update %d the trends are %v, and the clusters are new since %q", turn, b.Trends.Factors, b.NewSince)
		}
	}
}

func TestRowsOnANewSubjectJoinNoCluster(t *testing.T) {
	m := fitted(t, corpus.Options{}, 3, file(t, "old.txt", documents(1, 300, 3)))
	mixed := file(t, "new.txt", documents(2, 200, 4))
	r := updated(t, m, sivf.UpdateOptions{}, mixed)
	for i, label := range r.Labels {
		if (label < 0) != (i%4 == 3) {
			t.Fatalf("row %d has the label %d", i, label)
		}
	}
	if !warns(r, "50 of the 200 new rows") || !warns(r, "--add") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
	if r := updated(t, m, sivf.UpdateOptions{Add: 1}, mixed); r.Labels[3] != 3 || r.Warnings != nil {
		t.Errorf("with a cluster to add, the new subject has the label %d and the warnings %q", r.Labels[3], r.Warnings)
	}
}

func TestRowsThatComeAgainAreNoticed(t *testing.T) {
	old, later := documents(1, 300, 3), documents(2, 200, 3)
	first := fitted(t, corpus.Options{}, 3, file(t, "old.txt", old))
	if r := updated(t, first, sivf.UpdateOptions{}, file(t, "a.txt", old)); !warns(r, "twice") {
		t.Error("the rows of the fit went unnoticed")
	}
	m := updated(t, first, sivf.UpdateOptions{}, file(t, "a.txt", later)).Model
	for name, rows := range map[string][]string{
		"same": later, "sorted": slices.Sorted(slices.Values(later)), "part": later[50:150],
		"longer": slices.Concat(later, documents(3, 2000, 3)), "other": documents(4, 200, 3),
	} {
		if r := updated(t, m, sivf.UpdateOptions{}, file(t, "a.txt", rows)); warns(r, "twice") == (name == "other") {
			t.Errorf("%s rows have the warnings %q", name, r.Warnings)
		}
	}
}

func TestNewWordsKeepToMaxDF(t *testing.T) {
	m := fitted(t, corpus.Options{MaxDF: 0.2}, 4, file(t, "old.txt", documents(1, 200, 4)))
	for _, n := range []int{600, 10} { // Once it has been too common, its count is lost and it stays out.
		rows := documents(uint64(n), n, 4)
		for i := range rows {
			rows[i] += " footer"
		}
		m = updated(t, m, sivf.UpdateOptions{}, file(t, "new.txt", rows)).Model
		if slices.Contains(m.Vocabulary(), "footer") {
			t.Errorf("the footer has joined with %d rows", n)
		}
	}
}

func TestTheBatchesOfAStreamUpdateAModel(t *testing.T) {
	const rows = 90_000
	path := file(t, "new.txt", documents(2, rows, 4))
	for _, o := range []corpus.Options{{}, {NewTerms: true}} {
		o.Model = fitted(t, corpus.Options{}, 4, file(t, "old.txt", documents(1, 400, 4)))
		m, batches := o.Model, 0
		check(t, corpus.Stream(t.Context(), o, func(batch *corpus.Corpus) error {
			r, err := m.Update(t.Context(), batch, sivf.UpdateOptions{})
			check(t, err)
			labels, _, err := r.Model.Predict(t.Context(), batch, sivf.Engine{})
			if !slices.Equal(labels, r.Labels) || r.Warnings != nil {
				t.Errorf("batch %d has the warnings %q, or is not predicted", batches, r.Warnings)
			}
			m, batches = r.Model, batches+1
			return err
		}, path))
		if batches < 2 || m.Summary().Rows != rows+400 || total(m.Sizes()) != rows+400 {
			t.Errorf("%d batches gave %d rows, and the sizes %v", batches, m.Summary().Rows, m.Sizes())
		}
	}
}

func TestRowsThatWereReadWithoutNewTermsSaySo(t *testing.T) {
	path, _ := tickets(t, rand.New(rand.NewPCG(1, 1)), 300, 3, 0, 90)
	m := fitted(t, corpus.Options{By: []string{"day"}}, 3, path)
	rows, err := corpus.FromStrings(t.Context(), corpus.Options{Model: m}, "s0w1 novel")
	check(t, err)
	r, err := m.Update(t.Context(), rows, sivf.UpdateOptions{})
	check(t, err)
	if !warns(r, "no new word joins") || !warns(r, "the breakdown by day lacks") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestOldRowsKeepTheirWeight(t *testing.T) {
	m := fitted(t, corpus.Options{}, 8, file(t, "old.txt", documents(1, 4000, 4)))
	groups, _, err := m.Group(t.Context(), 4, sivf.Engine{})
	check(t, err)
	path := file(t, "new.txt", documents(2, 40, 2))
	for _, weight := range []float64{1e-320, 1e-20, 1, 1e12, 1e200} {
		r := updated(t, groups, sivf.UpdateOptions{Weights: slices.Repeat([]float64{weight}, 40)}, path)
		for c, cohesion := range r.Model.Summary().Cohesion {
			if before := groups.Summary().Cohesion[c]; before < 0.4 || cohesion < 0.85*before || cohesion > 1.01*before {
				t.Errorf("with the weight %v, the cohesion of group %d goes from %v to %v", weight, c, before, cohesion)
			}
		}
	}
}
