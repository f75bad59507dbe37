package finish

import (
	"math"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/collect"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// Update keeps counts, in columns of their own: all the rows' terms, but for the terms that the reader's model lacks on purpose.
type Update struct{ Job }

// Dataset returns the rows. Collective.
func (u Update) Dataset(rows *collect.Whole) (*store.Dataset, error) {
	d := u.inOwnTerms(&rows.Rows)
	return d, u.place(d, rows)
}

// inOwnTerms returns the rows without their places. Collective.
func (u Update) inOwnTerms(rows *collect.Rows) *store.Dataset {
	r, old := u.Reader, u.Reader.Model
	space := &store.Space{Text: old.Text, IndexBase: old.IndexBase, Reading: old.Reading, Width: r.Features.Width}
	rows.Settle()
	var shown map[string]string
	if r.Stem != "" {
		shown = u.commonestWords(&rows.Matrix)
	}
	model := Model{Job: u.Job}
	model.prepare(rows)
	keys, terms := csr.CountColumns(&rows.Matrix, r.Threads), model.terms
	machine.For(r.Threads, len(keys), 1024, func(_, lo, hi int) {
		for _, key := range keys[lo:hi] {
			model.columns.learn(key.Column)
		}
	})
	keys = slices.DeleteFunc(keys, func(key csr.Count) bool {
		// A column that the model has no name for, and an index below its base, stand for no term.
		isNoTerm := !terms.ByWord && (r.Features.Reordered || terms.ID(key.Column) == math.MaxUint64)
		col := model.columns.of(key.Column)
		return col == leftOut || col < 0 && isNoTerm
	})
	var columns []int32
	if terms.ByWord {
		v := vocabularyOf(talliesOf(keys, terms.Word, r.Threads), unbounded, rows.Matrix.Cols, r.Threads)
		setWords(space, v.features, shown)
		columns = v.columns
	} else {
		v := vocabularyOf(talliesOf(keys, terms.ID, r.Threads), unbounded, rows.Matrix.Cols, r.Threads)
		space.IDs, space.Cols = v.features, len(v.features)
		columns = v.columns
	}
	return u.take(rows, space, byTable(columns))
}

// Conclude says what has been found. Collective.
func (u Update) Conclude() Conclusion { return u.conclude("") }
