package scan

import (
	"context"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// postings are each term's list of the moving centroids, and of the invariant ones.
type postings struct {
	front, back machine.Buckets[posting]
	readyFor    int32 // the update whose centroids they have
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

func (p *postings) of(segment kernels.Segment) *machine.Buckets[posting] {
	if segment == kernels.Front {
		return &p.front
	}
	return &p.back
}

// SearchPostings is Search for rows that share terms with very few centroids. It looks only
// at the scores that a row's lists touch, so its time does not grow with the number of centroids.
func (m *Method) SearchPostings(ctx context.Context, q *query.Query) {
	m.tables.buildPostings(q)
	q.MeetSegments(ctx, func(worker int, places []int32, segment kernels.Segment) {
		w, clusters := &m.workers[worker], q.Centroids.Segment(segment)
		if len(w.touches) != len(q.Centroids.Vectors) {
			w.touches = make([]touch, len(q.Centroids.Vectors))
		}
		q.Similarities.Add(int64(len(places) * len(clusters)))
		for _, j := range places {
			w.addPostings(q.Row(j), m.tables.postings.of(segment))
			w.enterTouches(&q.Cells[j], clusters)
		}
	})
}

func (t *Tables) buildPostings(q *query.Query) {
	t.lock.Lock()
	defer t.lock.Unlock()
	set := q.Centroids
	if t.postings.readyFor == set.Updates {
		return
	}
	for _, segment := range []kernels.Segment{kernels.Front, kernels.Back} {
		clusters := set.Segment(segment)
		t.postings.of(segment).Fill(q.Engine.Threads, len(clusters), set.Dim, func(sink *machine.Sink[posting], lo, hi int) {
			for _, c := range clusters[lo:hi] {
				for h, term := range set.Vectors[c].Terms {
					sink.Add(term, posting{c, set.Vectors[c].Values[h]})
				}
			}
		})
	}
	t.postings.readyFor = set.Updates
}

// addPostings sums a row's scores in touches, and lists the clusters that have one in touched.
func (w *worker) addPostings(row layout.Vector, lists *machine.Buckets[posting]) {
	touched := w.touched[:0]
	for h, term := range row.Terms {
		for _, p := range lists.Of(term) {
			t := &w.touches[p.cluster]
			t.score += float32(row.Values[h] * p.value)
			if !t.touched {
				t.touched = true
				touched = append(touched, p.cluster)
			}
		}
	}
	w.touched = touched
}

// enterTouches enters a row's scores for some clusters in its cell, and clears them.
func (w *worker) enterTouches(cell *query.Cell, clusters []int32) {
	// All untouched centroids score zero, so only the first two of them matter.
	untouched := 0
	for at := 0; at < len(clusters) && untouched < 2; at++ {
		if !w.touches[clusters[at]].touched {
			cell.Enter(query.KeyOf(0, clusters[at]), 0)
			untouched++
		}
	}
	for _, cluster := range w.touched {
		cell.Enter(query.KeyOf(w.touches[cluster].score, cluster), 0)
		w.touches[cluster] = touch{}
	}
}
