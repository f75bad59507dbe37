package corpus

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

const (
	// heldText is how much of a pipe is kept whole for excerpts. Of later documents only the start is.
	heldText = 64 << 20
	// excerptTerms are those of a centroid that count for its excerpts.
	excerptTerms = 32
)

// holdText keeps the text of a row that cannot be read again.
func (b *builder) holdText(text []byte) {
	if b.textBytes > heldText {
		text = bytes.ToValidUTF8(text[:min(len(text), 2*words.PassageBytes)], nil)
	}
	machine.Allocating(len(text))
	b.texts = append(b.texts, string(text))
	b.textBytes += len(text)
}

// excerpter finds the passages of some rows that are richest in their clusters' terms.
type excerpter struct {
	reader *reader
	group  *ranks.Group
	texts  []string      // of all rows, unless they can be read again
	ids    store.Strings // likewise, where they are evident

	postponed bool
	waiting   *quoting // nil unless a postponed Quote is under way
}

// Quote sets the excerpts of examples, whose Row counts among this rank's.
func (e *excerpter) Quote(ctx context.Context, model *store.Model, examples [][]store.Example) error {
	q := newQuoting(model, examples, e.reader.Threads)
	switch {
	case !e.reader.repeatable:
		for !q.done() {
			row := int(q.tasks[q.ready].row)
			q.take([]byte(e.texts[row]), e.ids.At(row))
		}
		return nil
	case e.postponed:
		e.waiting = q
		return nil
	}
	return e.reader.readAgain(ctx, e.group, q.visit)
}

func (e *excerpter) Postpone() { e.postponed = true }

func (e *excerpter) Finish(ctx context.Context) (err error) {
	q := e.waiting
	e.waiting = nil
	if q == nil {
		return nil
	}
	err = e.reader.checkUnchanged()
	if err == nil && !q.done() {
		err = e.reader.readAgain(ctx, nil, q.visit)
	}
	for _, t := range q.all {
		if err != nil {
			t.example.Excerpt = ""
		}
	}
	return err
}

// quoting is the search for some examples' excerpts, as their rows come by in order.
type quoting struct {
	space     *store.Space
	strongest *csr.Matrix // the centroids' terms that count
	all       []quotingTask
	tasks     []quotingTask // those that are not yet done; the first ready have their texts
	ready     int
	bytes     int // of those texts
	finders   []words.PassageFinder
}

type quotingTask struct {
	example *store.Example
	row     int64
	cluster int
	text    []byte
}

func newQuoting(model *store.Model, examples [][]store.Example, threads int) *quoting {
	q := &quoting{space: &model.Space, strongest: model.Centroids.Strongest(excerptTerms, threads), finders: make([]words.PassageFinder, threads)}
	for w := range q.finders {
		q.finders[w].Splitter.Spelling = spellingOf(q.space)
	}
	for cluster, list := range examples {
		for n := range list {
			q.all = append(q.all, quotingTask{example: &list[n], row: list[n].Row, cluster: cluster})
		}
	}
	slices.SortFunc(q.all, func(a, b quotingTask) int { return cmp.Compare(a.row, b.row) })
	q.tasks = q.all
	return q
}

func (q *quoting) done() bool { return len(q.tasks) == 0 }

// visit takes a row's text if it is the next that is needed.
func (q *quoting) visit(row int64, o origin) error {
	if q.done() || q.tasks[q.ready].row != row {
		return nil
	}
	d, err := o.document(spellingOf(q.space))
	if err == nil {
		q.take([]byte(d.text), d.id)
	}
	return err
}

// take gives the next task its text and any id. The tasks that have one are done together, once the texts are many.
func (q *quoting) take(text []byte, id string) {
	const mostBytes = 8 << 20
	task := &q.tasks[q.ready]
	task.text = text
	task.example.ID = cmp.Or(task.example.ID, strings.Clone(strings.ToValidUTF8(id, "\ufffd")))
	q.ready++
	q.bytes += len(text)
	if q.bytes < mostBytes && q.ready < len(q.tasks) {
		return
	}
	machine.For(len(q.finders), q.ready, 64, func(w, lo, hi int) {
		weights := make(map[string]float32, excerptTerms)
		for at := lo; at < hi; at++ {
			t := &q.tasks[at]
			q.weigh(weights, t.cluster)
			t.example.Excerpt = q.finders[w].Find(t.text, q.space.Stem, weights)
			t.text = nil
		}
	})
	q.tasks = q.tasks[q.ready:]
	q.ready = 0
	q.bytes = 0
}

// weigh fills a map with what each of a cluster's strongest terms counts for in an excerpt.
func (q *quoting) weigh(weights map[string]float32, cluster int) {
	clear(weights)
	cols, values := q.strongest.Row(cluster)
	for h, col := range cols {
		weights[q.space.Words[col]] = float32(float64(values[h]) * q.space.Telling(col))
	}
}
