package sivf

import (
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// weighting is how a fit weighs its rows' values.
type weighting struct {
	kind      store.Weighting
	sublinear bool // for tf-idf
}

func weightingOf(space *store.Space) weighting { return weighting{space.Weighting(), space.Sublinear} }

// checkWeighting reports why a dataset cannot be given [Options.Weighting].
func (o *Options) checkWeighting(d *store.Dataset) error {
	wanted, have := store.Weighting(o.Weighting), d.Space.Weighting()
	switch {
	case wanted == "" || wanted == "auto":
	case !slices.Contains([]store.Weighting{store.Unweighted, store.TFIDF, store.Topical}, wanted):
		return fmt.Errorf("unknown weighting %q: want auto, none, tfidf or topical", o.Weighting)
	case !d.HasCounts() && have != wanted:
		return fmt.Errorf("the corpus was read with the weighting %s, and cannot be fitted with %s", have, wanted)
	}
	if d.Origin == store.OfCaller && o.chooseWeighting(d, false).kind != store.Unweighted {
		return d.Matrix.Check() // Its columns are counted before the fit has checked it.
	}
	return nil
}

// chooseWeighting returns the weighting for a fit of the dataset. resumesTFIDF says
// that the fit resumes a fit that was begun when tf-idf was the default.
func (o *Options) chooseWeighting(d *store.Dataset, resumesTFIDF bool) weighting {
	asRead, wanted := weightingOf(d.Space), store.Weighting(o.Weighting)
	switch {
	case wanted == asRead.kind:
		return asRead
	case wanted != "" && wanted != "auto":
		return weighting{wanted, wanted == store.TFIDF}
	case resumesTFIDF:
		return asRead
	case o.InitModel != nil:
		// A matrix that comes with a model of tf-idf is taken to be weighted already.
		theirs := weightingOf(&o.InitModel.stored().Space)
		if d.Undecided || d.Origin == store.OfCaller && d.HasCounts() && theirs.kind == store.Topical {
			return theirs
		}
	case d.Undecided && asRead.kind == store.TFIDF && !o.NoRefine:
		return weighting{kind: store.Topical}
	}
	return asRead
}

// withWeighting returns a dataset whose space has the given weighting. Its values
// are not yet weighed if it is Undecided. Collective.
func withWeighting(d *store.Dataset, w weighting, group *ranks.Group) *store.Dataset {
	if w == weightingOf(d.Space) {
		return d
	}
	changed := *d
	if d.Space.IDs == nil && !d.Space.ByWord() {
		changed = inUsedColumns(d.Matrix, group)
	}
	space := *changed.Space
	idf := space.IDF
	if idf == nil {
		idf = countIDF(&changed, group)
	}
	space.SetWeighting(w.kind, w.sublinear, idf)
	changed.Space = &space
	changed.Undecided = true
	return &changed
}

// inUsedColumns returns a tidied copy of a checked matrix, as a corpus would hold it.
// There may be far too many columns to give each an idf. Collective.
func inUsedColumns(m *csr.Matrix, group *ranks.Group) store.Dataset {
	tidy := m.Select(m.Cols, func(col int32) (int, bool) { return int(col), true })
	everyRanks := ranks.All(group, csr.CountColumns(tidy, 1))
	ids := make([]uint64, 0, len(everyRanks))
	for _, count := range everyRanks {
		ids = append(ids, uint64(count.Column))
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)

	// Terms are numbered from 1 in the order in which they are added.
	terms := csr.NewTerms(m.Cols, nil)
	for _, id := range ids {
		terms.Add(int32(id))
	}
	for h, col := range tidy.Indices {
		tidy.Indices[h] = terms.Of(col) - 1
	}
	tidy.Cols = len(ids)

	d := store.Dataset{Matrix: tidy, Origin: store.OfCaller, Space: &store.Space{Cols: len(ids), Width: uint64(m.Cols), IDs: ids}}
	_, d.Rows = ranks.Place(group, m.Rows())
	return d
}

// countIDF returns the idf of each column of a dataset. Collective.
func countIDF(d *store.Dataset, group *ranks.Group) []float64 {
	frequencies := make([]int64, d.Space.Cols)
	for _, count := range csr.CountColumns(d.Matrix, 1) {
		frequencies[count.Column] = int64(count.N)
	}
	frequencies = ranks.Sum(group, frequencies)
	return store.SmoothIDF(d.Rows, frequencies)
}
