package sivf_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
	"github.com/sivf-go/kmeans/sivf"
)

// BenchmarkAssign takes a model from SIVF_MODEL and its zero-based svmlight
// input from SIVF_ROWS.
func BenchmarkAssign(b *testing.B) {
	file, err := os.Open(os.Getenv("SIVF_MODEL"))
	if err != nil {
		b.Skip("SIVF_MODEL does not name a model")
	}
	m, err := sivf.Load(file)
	check(b, err)
	check(b, file.Close())
	matrix := unitRows(b)
	a, err := sivf.NewAssigner(m.Centroids(), sivf.Engine{})
	check(b, err)
	all, _ := matrix.Dims()
	for _, n := range []int{all, 1} {
		b.Run(fmt.Sprint("rows=", n), func(b *testing.B) {
			rows, labels, similarities := *matrix, make([]int32, n), make([]float32, n)
			assign := func(first int) {
				rows.Offsets = matrix.Offsets[first:][:n+1]
				check(b, a.Assign(b.Context(), &rows, 1, labels, similarities))
			}
			if n == 1 {
				assign(0) // builds the inverted file
			}
			for first := 0; b.Loop(); first = (first + 7919) % (all - n + 1) {
				assign(first)
			}
		})
	}
}

// unitRows reads SIVF_ROWS, which should have rows of unit length and none empty.
func unitRows(b *testing.B) *sivf.Matrix {
	if os.Getenv("SIVF_ROWS") == "" {
		b.Skip("SIVF_ROWS does not name a matrix")
	}
	read, err := corpus.Read(b.Context(), corpus.Options{}, os.Getenv("SIVF_ROWS"))
	check(b, err)
	return read.Matrix()
}

// firstRows labels the first k rows 0 to k-1, and leaves the rest out.
func firstRows(k int) (labels []int32) {
	for c := range int32(k) {
		labels = append(labels, c)
	}
	return labels
}

// timedSearcher adds up what a fit spends in its assignment step.
type timedSearcher struct {
	*search.Searcher
	threads int
	spent   atomic.Int64
}

// add counts the time since began, of work that some goroutines share.
func (s *timedSearcher) add(began time.Time, goroutines int) {
	s.spent.Add(int64(time.Since(began)) / int64(goroutines))
}

func (s *timedSearcher) Note(worker int, cluster int32, change *csr.Change) {
	defer s.add(time.Now(), s.threads)
	s.Searcher.Note(worker, cluster, change)
}

func (s *timedSearcher) Set(dim int, centroids []layout.Vector, changed []int32) {
	defer s.add(time.Now(), 1)
	s.Searcher.Set(dim, centroids, changed)
}

func (s *timedSearcher) Search(ctx context.Context) {
	defer s.add(time.Now(), 1)
	s.Searcher.Search(ctx)
}

// BenchmarkLloyd reports what a loop spends in Stepper.Step, as a multiple of what
// plain k-means from the same start spends on assigning.
func BenchmarkLloyd(b *testing.B) {
	rows := unitRows(b)
	for _, k := range []int{200, 2000} {
		b.Run(fmt.Sprint("k=", k), func(b *testing.B) {
			var inSteps, inFit time.Duration
			config, err := search.NewConfig("auto", search.Auto, 0)
			check(b, err)
			for b.Loop() {
				start, method := clusterSums(rows, firstRows(k), k), &timedSearcher{Searcher: search.NewSearcher(config, search.Thrifty), threads: config.Threads}
				_, err := fit.Fit(b.Context(), (*csr.Matrix)(rows), fit.Options{InitCentroids: (*csr.Matrix)(start), KeepEmpty: true, Search: config, NewMethod: func() fit.Method { return method }})
				check(b, err)
				inFit, inSteps = inFit+time.Duration(method.spent.Load()), inSteps+timeLloyd(b, rows, start)
			}
			b.ReportMetric(inSteps.Seconds()/float64(b.N), "s-in-steps")
			b.ReportMetric(inSteps.Seconds()/inFit.Seconds(), "times-fit")
		})
	}
}

func timeLloyd(b *testing.B, rows, centroids *sivf.Matrix) (inSteps time.Duration) {
	stepper, err := sivf.NewStepper(rows, sivf.Engine{})
	check(b, err)
	for k, _ := centroids.Dims(); ; {
		began := time.Now()
		labels, moved, err := stepper.Step(b.Context(), centroids)
		if inSteps += time.Since(began); moved == 0 {
			check(b, err)
			return inSteps
		}
		centroids = clusterSums(rows, labels, k)
		runtime.GC() // The loop's own garbage is not the stepper's cost.
	}
}

// BenchmarkUpdate changes some of 2,000 centroids, and then assigns one row.
func BenchmarkUpdate(b *testing.B) {
	const k = 2000
	rows := unitRows(b)
	result, err := sivf.Fit(b.Context(), rows, sivf.Options{K: k})
	check(b, err)
	centroids, one := result.Model.Centroids(), *rows
	one.Offsets = one.Offsets[:2]
	for _, n := range []int{2, 20, 200, k} {
		for _, assign := range []bool{false, true} {
			b.Run(fmt.Sprint("changed=", n, "/assign=", assign), func(b *testing.B) {
				a, err := sivf.NewAssigner(centroids, sivf.Engine{})
				check(b, err)
				for b.Loop() {
					if check(b, a.Update(centroids, rand.Perm(k)[:n])); assign {
						check(b, a.Assign(b.Context(), &one, 1, make([]int32, 1), make([]float32, 1)))
					}
				}
			})
		}
	}
}
