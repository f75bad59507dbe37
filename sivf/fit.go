package sivf

import (
	"cmp"
	"context"
	"errors"

	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Iteration describes one assignment step.
type Iteration struct {
	Restart   int // from 0
	Number    int // from 1
	Refining  bool
	Moved     int64
	Objective float64
	Seconds   float64 // with the update that follows it
	Changed   int     // the centroids that had changed before it
	Method    string  // the algorithm that it used; while refining, "shortlist", "relocation" or "auction"
	BytesSent int64   // to other ranks
}

// Result is a clustering.
type Result struct {
	Model        *Model
	Labels       []int32     // what Model predicts for the rows, unless limits on sizes forbid that; -1 for an empty row
	Similarities []float32   // of each row to its centroid
	Objective    float64     // their weighted sum; higher is better
	Converged    bool        // no row moves any more, a warning says which go round in a cycle, or balancing gains no more
	Displaced    int64       // rows, of all ranks, that limits on sizes keep from their nearest centroid
	History      []Iteration // of the best restart
	Warnings     []string
}

// Fit clusters the rows. If they are a corpus, the model learns its words,
// weighting, names, typical documents and breakdowns.
//
// If ctx ends first, Fit returns ctx's error together with the last finished
// iteration's result, or with nil if there is none. With any other error the result is nil.
//
// With [Options.Ranks], every process must call it.
func Fit(ctx context.Context, rows Rows, options Options) (*Result, error) {
	group := ranks.New(options.Ranks)
	d, copied, err := datasetFor(rows)
	if err == nil {
		err = options.checkWeighting(d)
	}
	err = ranks.Agree(group, err)
	if err != nil {
		return nil, err
	}
	var checkpoint *fit.Loaded
	if options.Checkpoint != "" {
		checkpoint = fit.Load(fit.File(options.Checkpoint), group)
	}
	result, err := fitDataset(ctx, d, copied, options, checkpoint, group)
	for back := 1; errors.Is(err, fit.ErrOtherData) && d.Input != nil; back++ {
		earlier, failure := d.Input.InEarlierWords(ctx, d, back)
		if earlier == nil {
			return nil, cmp.Or(failure, err)
		}
		result, err = fitDataset(ctx, earlier, true, options, checkpoint, group)
		if result != nil {
			result.Warnings = append(result.Warnings, "the checkpoint is from a release that split this text into other words, so the model has those")
		}
	}
	return result, err
}

// fitDataset is Fit for checked rows, which may be a copy of the caller's. checkpoint may be nil. Collective.
func fitDataset(ctx context.Context, given *store.Dataset, copied bool, options Options, checkpoint *fit.Loaded, group *ranks.Group) (*Result, error) {
	d, o, err := options.prepare(given, copied, checkpoint, group)
	if err != nil {
		return nil, err
	}
	fitted, err := fit.Fit(ctx, d.Matrix, o)
	if fitted == nil {
		return nil, err
	}
	model := newStoredModel(d, fitted, group)
	model.Summary.Lengths = lengths(group, fitted, options.Weights)
	result := resultOf(fitted, model)
	if d.Origin == store.OfCaller {
		return result, err
	}
	model.Summary.Breakdowns = breakDown(d.Facets, fitted.Labels, len(fitted.Sizes), group)
	failure := describeFit(ctx, model, d, fitted, o.Search.Threads, group)
	if failure != nil {
		result.Warnings = append(result.Warnings, "the model lacks excerpts: "+failure.Error())
	}
	return result, err
}

// prepare returns the rows in the weighting of the fit, and the engine's options for them. Collective.
func (o *Options) prepare(given *store.Dataset, copied bool, checkpoint *fit.Loaded, group *ranks.Group) (*store.Dataset, fit.Options, error) {
	resumesTFIDF := checkpoint != nil && checkpoint.BeganWithTFIDF()
	d := withWeighting(given, o.chooseWeighting(given, resumesTFIDF), group)
	internal, err := o.internal(d)
	internal.InPlace = copied || d.Matrix != given.Matrix || o.InPlace && d.Origin != store.OfModel
	internal.Group = group
	internal.HasLanguage = d.Space.Language != ""
	if checkpoint != nil {
		internal.Checkpoint = checkpoint
	}
	return d, internal, ranks.Agree(group, err)
}

// datasetFor returns a corpus's dataset, or else a plain one of the rows, and
// whether its matrix is a copy.
func datasetFor(rows Rows) (d *store.Dataset, copied bool, err error) {
	d, err = datasetOf(rows)
	if d != nil || err != nil {
		return d, false, err
	}
	m, copied, err := convert(rows)
	if err != nil {
		return nil, false, err
	}
	return &store.Dataset{Matrix: m, Origin: store.OfCaller, Space: plainSpace(m.Cols)}, copied, nil
}

func plainSpace(cols int) *store.Space { return &store.Space{Cols: cols, Width: uint64(cols)} }

// newStoredModel returns the model of a fit, as far as that needs no second look at the input. Collective.
func newStoredModel(d *store.Dataset, r *fit.Result, group *ranks.Group) *store.Model {
	summary := store.Summary{Input: d.Name, Rows: d.Rows, Objective: r.Objective, Converged: r.Converged, Sizes: r.Sizes}
	if d.Origin == store.OfCaller {
		_, summary.Rows = ranks.Place(group, len(r.Labels))
	}
	summary.Cohesion = cohesion(group, r)
	for _, step := range r.History {
		summary.History = append(summary.History, store.Step{Moved: step.Moved, Objective: step.Objective, Refining: step.Refining})
	}
	return &store.Model{Centroids: r.Centroids, Space: *d.Space, Summary: summary}
}

func resultOf(r *fit.Result, model *store.Model) *Result {
	result := &Result{
		Model: modelOf(model), Labels: r.Labels, Similarities: r.Similarities,
		Objective: r.Objective, Converged: r.Converged, Displaced: r.Displaced, Warnings: r.Warnings,
	}
	for _, step := range r.History {
		result.History = append(result.History, Iteration(step))
	}
	return result
}
