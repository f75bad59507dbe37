package search

import (
	"context"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// postingsMethod is the scan for rows that share terms with very few centroids.
// It looks only at the scores that a row's lists touch, so its time does not grow
// with the number of centroids.
type postingsMethod struct{}

func (postingsMethod) search(ctx context.Context, s *Searcher) bool {
	s.buildPostings()
	s.meetSegments(ctx, func(w *worker, places []int32, segment kernels.Segment) {
		if len(w.touches) != len(s.centroids) {
			w.touches = make([]touch, len(s.centroids))
		}
		clusters, _ := s.segment(segment)
		s.Similarities.Add(int64(len(places) * len(clusters)))
		for _, j := range places {
			s.meetPostings(w, j, segment)
		}
	})
	return true
}

// posting is an entry of a term's list.
type posting struct {
	cluster int32
	value   float32
}

// touch is a centroid's score for the row in hand. It is zero between rows.
type touch struct {
	score   float32
	touched bool
}

func (x *Index) segment(segment kernels.Segment) (clusters []int32, lists *machine.Buckets[posting]) {
	if segment == kernels.Front {
		return x.front, &x.postings[0]
	}
	return x.back, &x.postings[1]
}

func (x *Index) buildPostings() {
	x.lock.Lock()
	defer x.lock.Unlock()
	if x.postingsOK {
		return
	}
	for _, segment := range []kernels.Segment{kernels.Front, kernels.Back} {
		clusters, lists := x.segment(segment)
		lists.Fill(x.Threads, len(clusters), x.dim, func(sink *machine.Sink[posting], lo, hi int) {
			for _, c := range clusters[lo:hi] {
				for h, term := range x.centroids[c].Terms {
					sink.Add(term, posting{c, x.centroids[c].Values[h]})
				}
			}
		})
	}
	x.postingsOK = true
}

func (s *Searcher) meetPostings(w *worker, place int32, segment kernels.Segment) {
	clusters, lists := s.segment(segment)
	c := &s.cells[place]
	touched := w.addPostings(s.row(place), lists)
	// All other centroids score zero, so only the first two of them matter.
	untouched := 0
	for at := 0; at < len(clusters) && untouched < 2; at++ {
		if !w.touches[clusters[at]].touched {
			c.enter(keyOf(0, clusters[at]), 0)
			untouched++
		}
	}
	for _, cluster := range touched {
		c.enter(keyOf(w.touches[cluster].score, cluster), 0)
		w.touches[cluster] = touch{}
	}
}

// addPostings sums a row's scores in touches, and returns the clusters that have one.
func (w *worker) addPostings(row layout.Vector, lists *machine.Buckets[posting]) (touched []int32) {
	touched = w.terms[:0]
	for h, term := range row.Terms {
		for _, p := range lists.Of(term) {
			t := &w.touches[p.cluster]
			if t.score += float32(row.Values[h] * p.value); !t.touched {
				t.touched, touched = true, append(touched, p.cluster)
			}
		}
	}
	w.terms = touched
	return touched
}
