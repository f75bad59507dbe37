package search_test

import (
	"context"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// work is what a search did.
type work struct {
	used         search.Algorithm
	rows         int
	similarities int64
}

// counting is a searcher that notes the work of each search.
type counting struct {
	*search.Searcher
	searches []work
}

func (c *counting) Search(ctx context.Context) {
	before := c.Similarities()
	c.Searcher.Search(ctx)
	c.searches = append(c.searches, work{c.Report().Used, len(c.Report().Searched), c.Similarities() - before})
}

// workOf returns the searches of plain k-means, on caches that are the same everywhere.
func workOf(t *testing.T, m *csr.Matrix, k, most int) []work {
	config, _ := search.NewConfig("auto", search.Auto, 2)
	config.Caches = layout.Caches{L1: 32 << 10, L2: 1 << 20}
	c := &counting{Searcher: search.NewSearcher(config, search.Thrifty)}
	if _, err := fit.Fit(t.Context(), m, fit.Options{K: k, MaxIter: most, Search: config, NewMethod: func() fit.Method { return c }}); err != nil {
		t.Fatal(err)
	}
	return c.searches
}

func TestFewClustersGoThroughPanelsAndLateStepsSkipMostRows(t *testing.T) {
	const n = 30_000
	searches := workOf(t, csr.Synthetic{Terms: 3000, Length: 12, Topics: 40}.Matrix(n), 20, 0)
	for step, s := range searches {
		if s.used != search.Dense {
			t.Errorf("step %d used %s", step, s.used)
		}
	}
	if last := searches[len(searches)-1]; searches[0].rows != n || last.rows > n/20 {
		t.Errorf("the first step searched %d rows, and the last %d", searches[0].rows, last.rows)
	}
}

func TestManyTopicsGoThroughTheFilterWhichRulesOutMostBlocks(t *testing.T) {
	const n, k = 20_000, 1000
	searches := workOf(t, csr.Synthetic{Terms: 20_000, Length: 30, Topics: k}.Matrix(n), k, 5)
	if searches[0].used != search.Scan {
		t.Errorf("centroids as sparse as rows were searched by %s", searches[0].used)
	}
	for step, s := range searches[2:] {
		if s.used != search.Block || s.similarities > n*k/10 {
			t.Errorf("step %d used %s, for %d of %d similarities", step+2, s.used, s.similarities, n*k)
		}
	}
}

// The filter gets a try with its finest split, and again once few centroids move.
func TestDenseRowsWithoutStructureGiveUpTheFilter(t *testing.T) {
	const n, k = 3000, 200
	for step, s := range workOf(t, rewrite(csr.Synthetic{Terms: 60, Length: 400}, n, normal), k, 4)[1:] {
		if s.used == search.Block {
			t.Errorf("step %d used the filter, for %d of %d similarities", step+1, s.similarities, n*k)
		}
	}
}

func TestAQueryOfOneRowLoadsNoPanels(t *testing.T) {
	config, _ := search.NewConfig("auto", search.Auto, 1)
	var all, row csr.Unit
	all.Scale(csr.Synthetic{Terms: 500, Length: 40, Topics: 20}.Matrix(20), false, 1)
	row.Scale(all.Part(0, 1), false, 1)
	var centroids []layout.Vector
	for c := range all.Rows() {
		centroids = append(centroids, all.Vector(c))
	}
	s := search.NewSearcher(config, search.Thrifty)
	s.Set(all.Cols, centroids, nil)
	s.Reset(&row, nil)
	s.Search(t.Context())
	if s.Report().Used != search.Scan {
		t.Errorf("it used %s", s.Report().Used)
	}
}
