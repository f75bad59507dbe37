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
	Add     int       // clusters, for the new rows that the old clusters serve worst
	Seed    uint64    // of the search for the added clusters
	Weights []float64 // of each new row, in the units of the fit's; nil for 1

	Engine
	// Progress is called after each iteration, on the goroutine that called Update.
	Progress func(Iteration)
}

// Update fits new rows on top of the model, without the old rows, and leaves m as it is. The old rows stay in their
// clusters, which so keep their numbers and subjects. Batch after batch, that is also a mini-batch fit.
//
// It takes rows as [Model.Predict] does, also the batches of a stream that was begun with an earlier model. Terms that the model lacks
// join it; to keep the new terms of a text, and the columns of breakdowns, read it with Model and NewTerms of package corpus.
// A row that shares no term with any cluster gets -1. The result's model covers all rows, and its other fields the new rows.
// Warnings say what was assumed or left out, and if rows fit badly or come a second time. If ctx ends first, there is no result.
// It is for one process.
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
	model.Space, model.Summary.Rows = wider.Space, batch.Rows
	fresh := model.Summary
	model.Summary = updated.Summary(&wider.Summary, &fresh, options.Weights != nil)
	if given := wider.Summary.Given; given != nil {
		model.Summary.Given = slices.Concat(given, make([]string, len(updated.Sizes)-len(given)))
	}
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
	model.Summary.Breakdowns = updated.Breakdowns(ctx, wider.Summary.Breakdowns, d.Facets)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	result.Warnings = append(result.Warnings, cautionsOn(m.stored(), model, d)...)
	if d.Origin != store.OfCaller { // A caller's own loop may well pass over its rows several times.
		hashes := update.HashesOf(batch)
		model.Summary.Traces = hashes.After(wider.Summary.Traces)
		if hashes.Overlap(wider.Summary.Traces) || update.HasSameTerms(m.stored(), batch) || update.HasSameClusters(&wider.Summary, &fresh) {
			result.Warnings = append(result.Warnings, "the model seems to have had many of these rows already, and now counts those twice")
		}
	}
	return result, nil
}

// cautionsOn says what an older model could not tell an update, and what the new rows lack.
func cautionsOn(before, after *store.Model, d *store.Dataset) (cautions []string) {
	const advice = "; read them with Model and NewTerms of package corpus"
	switch filter := before.Space.Filter; {
	case d.Origin == store.OfCaller:
	case d.Unknown > 0:
		cautions = append(cautions, fmt.Sprintf("the rows were read without the terms that the model lacks, which occur %d times, so no new word joins it"+advice, d.Unknown))
	case before.Space.Text && filter == nil:
		cautions = append(cautions, "the model does not say which words it left out, so the built-in stop words are kept from joining it")
	case filter != nil && filter.TooCommon != nil && filter.MaxDF == 0:
		cautions = append(cautions, "the model does not say what its --max-df was, so new words join it however common they are")
	}
	for at, b := range after.Summary.Breakdowns {
		if at >= len(before.Summary.Breakdowns) {
			cautions = append(cautions, fmt.Sprintf("--by %s covers only the new rows, since the model was fitted without it", b.Column))
		} else if !slices.ContainsFunc(d.Facets, func(f store.FacetCells) bool { return b.Continues(&f.Facet) }) {
			cautions = append(cautions, fmt.Sprintf("the breakdown by %s lacks the new rows"+advice, b.Column))
		}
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
	case d != nil && !d.HasCounts() && !d.ForModel && !d.Space.Same(space):
		return nil, b, errors.New("the corpus has other weights than the model; read it with corpus.Options.Model")
	case d != nil:
		return d, update.BatchOf(d), nil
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
				if e.Excerpt == "" || !slices.ContainsFunc(all[c], func(other store.Example) bool { return other.Excerpt == e.Excerpt }) {
					offer(&all[c], e)
				}
			}
		}
	}
	enter(old.Typical, old.Input, 0)
	if d.Origin != store.OfCaller {
		enter(fresh, cmp.Or(d.Name, "later rows"), old.Rows-d.First)
	}
	if !slices.ContainsFunc(all, func(list examples) bool { return len(list) > 0 }) {
		return nil
	}
	return all
}
