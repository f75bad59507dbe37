// Package excerpt finds the passages of some rows that are richest in their clusters' terms.
package excerpt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// excerptTerms is how many of a centroid's terms count for its excerpts.
const excerptTerms = 32

// Search is the search for some examples' excerpts, as their rows come by in order.
type Search struct {
	space     *store.Space
	rules     words.Rules
	strongest *csr.Matrix // the centroids' terms that count
	all       []task
	tasks     []task // the tasks that are not yet done; the first ready have their texts
	ready     int
	bytes     int // of the ready texts
	finders   []words.PassageFinder
}

type task struct {
	example *store.Example
	row     int64
	cluster int
	text    []byte
}

// New starts a search for the excerpts of each cluster's examples.
func New(model *store.Model, rules words.Rules, examples [][]store.Example, threads int) *Search {
	q := &Search{space: &model.Space, rules: rules, strongest: model.Centroids.Strongest(excerptTerms, threads)}
	q.finders = slices.Repeat([]words.PassageFinder{{Rules: rules}}, threads)
	for cluster, list := range examples {
		for n := range list {
			q.all = append(q.all, task{example: &list[n], row: list[n].Row, cluster: cluster})
		}
	}
	slices.SortFunc(q.all, func(a, b task) int { return cmp.Compare(a.row, b.row) })
	q.tasks = q.all
	return q
}

// Done reports whether each example has its excerpt.
func (q *Search) Done() bool { return len(q.tasks) == 0 }

// Visit is the Commit of a later pass through the rows.
func (q *Search) Visit(_ int, b *walk.Block) error {
	for !q.Done() {
		at := int64(b.Lo) + q.tasks[q.ready].row - b.First
		if at < int64(b.Lo) || at >= int64(b.Hi) {
			break
		}
		d, err := b.Document(int(at), q.rules)
		if err != nil {
			return err
		}
		q.take(d)
	}
	return nil
}

// TakeAll is for rows whose documents are at hand.
func (q *Search) TakeAll(documentOf func(row int) walk.Document) {
	for !q.Done() {
		q.take(documentOf(int(q.tasks[q.ready].row)))
	}
}

// Drop removes the excerpts that have been found.
func (q *Search) Drop() {
	for _, t := range q.all {
		t.example.Excerpt = ""
	}
}

// take gives the next task its text and any id. The tasks that have one are done together, once the texts are many.
func (q *Search) take(d walk.Document) {
	const mostBytes = 8 << 20
	next := &q.tasks[q.ready]
	next.text = []byte(d.Text)
	next.example.ID = cmp.Or(next.example.ID, strings.Clone(strings.ToValidUTF8(d.ID, "\ufffd")))
	q.ready++
	q.bytes += len(d.Text)
	if q.bytes < mostBytes && q.ready < len(q.tasks) {
		return
	}
	machine.For(len(q.finders), q.ready, 16, func(w, lo, hi int) {
		weights := make(map[string]float32, excerptTerms)
		for at := lo; at < hi; at++ {
			t := &q.tasks[at]
			q.weigh(weights, t.cluster)
			t.example.Excerpt = q.finders[w].Find(t.text, weights)
			t.text = nil
		}
	})
	q.tasks = q.tasks[q.ready:]
	q.ready = 0
	q.bytes = 0
}

// weigh fills a map with what each of a cluster's strongest terms counts for in an excerpt.
func (q *Search) weigh(weights map[string]float32, cluster int) {
	clear(weights)
	cols, values := q.strongest.Row(cluster)
	for h, col := range cols {
		weights[q.space.Words[col]] = float32(float64(values[h]) * q.space.Telling(col))
	}
}
