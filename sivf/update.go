package sivf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/internal/update"
)

// UpdateOptions configure [Model.Update]. None is needed.
type UpdateOptions struct {
	Add     int       // clusters, for the new rows that the old ones serve worst
	Seed    uint64    // of those
	Weights []float64 // of each new row, in the units of the fit's; nil for 1

	Engine
	// Progress is called after each iteration, on the goroutine that called Update.
	Progress func(Iteration)
}

// Update fits new rows on top of the model, without the old rows, and leaves m as it is. The old rows stay in their
// clusters, which so keep their numbers and subjects. Batch after batch, that is also a mini-batch fit.
//
// It takes rows as [Model.Predict] does. Terms that the model lacks join it; to keep those of a text, read
// it with Model and NewTerms of package corpus. The result's model covers all rows, and its other fields the new ones.
// A warning says what had to be assumed of a model without sizes or cohesion. If ctx ends first, there is no result.
//
// Not collective: it is for one process.
func (m *Model) Update(ctx context.Context, rows Rows, options UpdateOptions) (*Result, error) {
	config, err := options.config()
	if err != nil {
		return nil, err
	}
	d, batch, err := m.batchOf(rows)
	if err != nil {
		return nil, err
	}
	wider, matrix, err := update.Widen(m.stored(), batch, config.Threads)
	if err != nil {
		return nil, err
	}
	o := update.Options{Add: options.Add, Seed: options.Seed, Weights: options.Weights, Search: config}
	o.Census = wider.Space.Words != nil && (d.Origin != store.OfCaller || wider.Summary.Names != nil)
	if options.Progress != nil {
		o.Progress = func(step fit.Iteration) { options.Progress(Iteration(step)) }
	}
	updated, err := update.Fit(ctx, wider, matrix, o)
	if err != nil {
		return nil, err
	}
	model := newStoredModel(d, updated.Result, nil)
	model.Space = wider.Space
	model.Summary = updated.Summary(&wider.Summary, &model.Summary, options.Weights != nil)
	if hasOverflowed(model) {
		return nil, errors.New("the model's values or the rows' weights are too large to be added up")
	}
	if o.Census {
		history := update.HistoryOf(m.stored(), wider)
		history.Count(updated.Census, updated.Sizes, model.Summary.Rows)
		model.Summary.Names = history.KeptNames(updated.Sizes, d.Origin != store.OfCaller)
	}
	result := resultOf(updated.Result, model)
	err = describeFit(ctx, model, d, updated.Result, config.Threads, nil)
	if err != nil {
		result.Warnings = append(result.Warnings, "the model lacks excerpts of the new rows: "+err.Error())
	}
	model.Summary.Typical = joinTypical(&wider.Summary, model.Summary.Typical, d)
	model.Summary.Breakdowns, err = store.JoinBreakdowns(wider.Summary.Breakdowns, model.Summary.Breakdowns, len(updated.Sizes))
	if err != nil {
		return nil, err
	}
	if d.Origin != store.OfCaller {
		result.Warnings = append(result.Warnings, cautionsOn(m.stored(), model)...)
	}
	return result, nil
}

// cautionsOn says what an older model could not tell an update.
func cautionsOn(before, after *store.Model) (cautions []string) {
	if before.Space.Text && before.Space.Filter == nil {
		cautions = append(cautions, "the model does not say which words it left out, so the built-in stop words are kept from joining it")
	}
	for _, b := range after.Summary.Breakdowns[len(before.Summary.Breakdowns):] {
		cautions = append(cautions, fmt.Sprintf("--by %s covers only the new rows, since the model was fitted without it", b.Column))
	}
	return cautions
}

// hasOverflowed reports whether an updated model has a figure that is not finite, and so could not be saved.
func hasOverflowed(m *store.Model) bool {
	total := m.Summary.Objective
	for _, cohesion := range m.Summary.Cohesion {
		total += float64(cohesion)
	}
	return math.IsNaN(total) || math.IsInf(total, 0) || m.Centroids.Check() != nil
}

// batchOf returns new rows as a dataset, and as they are to join the model.
func (m *Model) batchOf(rows Rows) (d *store.Dataset, b update.Batch, err error) {
	space := &m.stored().Space
	d, err = datasetOf(rows)
	switch {
	case err != nil:
		return nil, b, err
	case d != nil && !d.HasCounts() && !d.Space.Same(space):
		return nil, b, errors.New("the corpus has other weights than the model; read it with corpus.Options.Model")
	case d != nil:
		return d, update.Batch{Matrix: d.Matrix, Rows: max(d.Rows, int64(d.Matrix.Rows())), Space: d.Space, Weighed: !d.HasCounts(), IDOf: d.Space.ID}, nil
	}
	b.Matrix, b.IDOf, err = withIDs(rows, nil, space.Wide())
	if err != nil {
		return nil, b, err
	}
	b.Rows = int64(b.Matrix.Rows())
	b.Space = &store.Space{}
	switch {
	case space.ByWord(): // Its columns are the model's words, and any others have none.
		b.Space = space
		b.Matrix = b.Matrix.Select(space.Cols, space.FromPublic)
	case !space.Wide():
		b.Space = plainSpace(b.Matrix.Cols)
	}
	return &store.Dataset{Matrix: b.Matrix, Origin: store.OfCaller, Space: b.Space}, b, nil
}

// joinTypical returns the best of the old and new examples. Places say which input they are in.
func joinTypical(old *store.Summary, fresh []examples, d *store.Dataset) []examples {
	all := make([]examples, len(fresh))
	enter := func(lists []examples, input string, rowsBefore int64) {
		for c, list := range lists {
			for _, e := range list {
				if e.Place != "" && input != "" && !strings.Contains(e.Place, ", ") {
					e.Place = input + ", " + e.Place
				}
				e.Row += rowsBefore
				offer(&all[c], e)
			}
		}
	}
	enter(old.Typical, old.Input, 0)
	if d.Origin != store.OfCaller {
		enter(fresh, cmp.Or(d.Name, "later rows"), old.Rows)
	}
	if !slices.ContainsFunc(all, func(list examples) bool { return len(list) > 0 }) {
		return nil
	}
	return all
}
