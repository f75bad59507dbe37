// Package score computes the similarities of chosen pairs of a row and a centroid.
//
// Say that rows x and y are to be scored against A, and y against B. A is spread over a dense
// array, which stays in the cache while x and y pass by. Then the array is wiped, and B follows.
package score

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// chunk is the most rows in one call of the kernel.
const chunk = 256

// Scorer holds the pairs, and keeps its memory from call to call.
type Scorer struct {
	Kernels kernels.Set
	Threads int
	Scratch *machine.Scratch // nil for its own
	// Pairs has, in each cluster's bucket, the rows to score against it.
	Pairs machine.Buckets[int32]

	scratch []scoreScratch // of each worker
	jobs    []scoreJob
}

type scoreScratch struct {
	spans        [chunk]kernels.Span
	similarities [chunk]float32
}

type scoreJob struct {
	cluster int32
	rows    []int32
}

// Score passes the similarities of all Pairs to take, in runs and from several
// goroutines at once. The caller numbers the rows, and locate finds them.
func (s *Scorer) Score(ctx context.Context, rows *csr.Unit, dim int, centroids []layout.Vector,
	locate func(room []kernels.Span, rows []int32) []kernels.Span,
	take func(cluster int32, rows []int32, similarities []float32),
) {
	// A large cluster is split, so that no worker is left alone with it.
	most := max(4096, s.Pairs.Len()/(4*s.Threads))
	s.jobs = s.jobs[:0]
	for c := range int32(len(centroids)) {
		for part := range slices.Chunk(s.Pairs.Of(c), most) {
			s.jobs = append(s.jobs, scoreJob{c, part})
		}
	}
	if s.Scratch == nil {
		s.Scratch = machine.NewScratch(s.Threads)
	}
	s.scratch = machine.Reuse(s.scratch, s.Threads)
	machine.Until(ctx, s.Threads, len(s.jobs), 1+len(s.jobs)/(256*s.Threads), func(w, lo, hi int) {
		scratch := &s.scratch[w]
		dense, spans, similarities := machine.Zeros[float32](s.Scratch, w, dim), scratch.spans[:], scratch.similarities[:]
		for _, job := range s.jobs[lo:hi] {
			centroid := centroids[job.cluster]
			spread(dense, centroid)
			for part := range slices.Chunk(job.rows, chunk) {
				machine.Must(s.Kernels.Dot(similarities, dense, rows.Entries(), locate(spans, part)))
				take(job.cluster, part, similarities[:len(part)])
			}
			wipe(dense, centroid.Terms)
		}
	})
}

// Labels sets each labelled row's similarity to the centroid of its label.
func (s *Scorer) Labels(rows *csr.Unit, dim int, centroids []layout.Vector, labels []int32, similarities []float32) {
	s.Pairs.Fill(s.Threads, len(labels), len(centroids), func(sink *machine.Sink[int32], lo, hi int) {
		for i := lo; i < hi; i++ {
			if labels[i] >= 0 {
				sink.Add(labels[i], int32(i))
			}
		}
	})
	locate := func(room []kernels.Span, list []int32) []kernels.Span {
		for j, i := range list {
			room[j] = rows.Span(int(i))
		}
		return room[:len(list)]
	}
	s.Score(context.Background(), rows, dim, centroids, locate, func(_ int32, list []int32, scores []float32) {
		for j, i := range list {
			similarities[i] = scores[j]
		}
	})
}

func spread(dense []float32, v layout.Vector) {
	values := v.Values[:len(v.Terms)]
	for h, term := range v.Terms {
		dense[term] = values[h]
	}
}

// wipe zeroes an array in which only the given terms are set.
func wipe(dense []float32, terms []int32) {
	if len(terms) > len(dense)/16 { // about one in each cache line
		clear(dense)
		return
	}
	for _, term := range terms {
		dense[term] = 0
	}
}
