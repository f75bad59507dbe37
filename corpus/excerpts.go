package corpus

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/words"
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
	if b.texts.Size() > heldText {
		text = bytes.ToValidUTF8(text[:min(len(text), 2*words.PassageBytes)], nil)
	}
	b.texts.Add(text)
}

// excerpter finds the passages of some rows that are richest in their clusters' terms.
type excerpter struct {
	*reader
	group *ranks.Group
	texts store.Strings // of all rows, unless they can be read again
}

// Quote sets the excerpts of examples, whose Row counts among this rank's.
func (e *excerpter) Quote(ctx context.Context, model *store.Model, examples [][]store.Example) error {
	type task struct {
		*store.Example
		cluster int
		text    []byte
	}
	var tasks []task
	for cluster, list := range examples {
		for n := range list {
			tasks = append(tasks, task{Example: &list[n], cluster: cluster})
		}
	}
	slices.SortFunc(tasks, func(a, b task) int { return cmp.Compare(a.Row, b.Row) })

	// The first tasks have their texts, and are done together once those are many.
	const mostWaiting = 8 << 20
	ready, waiting, finders := 0, 0, make([]words.PassageFinder, e.Threads)
	take := func(text []byte) {
		tasks[ready].text, ready, waiting = text, ready+1, waiting+len(text)
		if waiting < mostWaiting && ready < len(tasks) {
			return
		}
		machine.For(e.Threads, ready, 16, func(w, lo, hi int) {
			for _, t := range tasks[lo:hi] {
				t.Excerpt = finders[w].Find(t.text, model.Space.Stem, weightsOf(model, t.cluster))
			}
		})
		clear(tasks[:ready])
		tasks, ready, waiting = tasks[ready:], 0, 0
	}
	if !e.repeatable {
		for len(tasks) > 0 {
			take([]byte(e.texts.At(int(tasks[ready].Row))))
		}
		return nil
	}
	return e.readAgain(ctx, e.group, func(row int64, o origin) error {
		if len(tasks) == 0 || tasks[ready].Row != row {
			return nil
		}
		text, err := o.document()
		take(bytes.Clone(text))
		return err
	})
}

func weightsOf(model *store.Model, cluster int) map[string]float32 {
	weights := make(map[string]float32, excerptTerms)
	for _, term := range model.Strongest(cluster, excerptTerms) {
		weights[model.Space.Words[term.Index]] = float32(term.Value * model.Space.Telling(term.Index))
	}
	return weights
}
