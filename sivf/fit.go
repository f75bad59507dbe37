package sivf

import (
	"context"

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
	Method    string  // the algorithm that it used; while refining, "shortlist" or "relocation"
	BytesSent int64   // to other ranks
}

// Result is a clustering.
type Result struct {
	Model        *Model
	Labels       []int32     // what Model predicts for the rows; -1 for an empty one
	Similarities []float32   // of each row to its centroid
	Objective    float64     // their weighted sum; higher is better
	Converged    bool        // no row moves any more, or else a warning says which go round in a cycle
	History      []Iteration // of the best restart
	Warnings     []string
}

// Fit clusters the rows. If they are a corpus, the model learns its words,
// weighting and typical documents.
//
// If ctx ends first, Fit returns ctx's error together with the last finished
// iteration's result, or with nil if there is none.
func Fit(ctx context.Context, rows Rows, options Options) (*Result, error) {
	group := ranks.New(options.Ranks)
	given, copied, err := datasetFor(rows)
	if err == nil {
		err = options.checkWeighting(given)
	}
	err = ranks.Agree(group, err)
	if err != nil {
		return nil, err
	}
	resumesTFIDF := fit.BeganWithTFIDF(options.checkpoint(), group)
	d := withWeighting(given, options.chooseWeighting(given, resumesTFIDF), group)
	o, err := options.internal(d)
	err = ranks.Agree(group, err)
	if err != nil {
		return nil, err
	}
	o.InPlace = copied || d.Matrix != given.Matrix || options.InPlace && !d.Borrowed
	o.Group = group
	r, err := fit.Fit(ctx, d.Matrix, o)
	if r == nil {
		return nil, err
	}
	stored := &store.Model{Centroids: r.Centroids, Space: *d.Space, Summary: summaryOf(r)}
	stored.Summary.Cohesion = cohesion(group, r)
	if !d.IsMatrix {
		mine, failure := typical(ctx, d, r, stored)
		if failure = ranks.Agree(group, failure); failure != nil {
			r.Warnings = append(r.Warnings, "the model lacks excerpts: "+failure.Error())
		}
		stored.Summary.Input, stored.Summary.Rows, stored.Summary.Typical = d.Input, d.Rows, gatherTypical(group, mine)
	} else {
		_, stored.Summary.Rows = ranks.Place(group, len(r.Labels))
	}
	result := &Result{
		Model: modelOf(stored), Labels: r.Labels, Similarities: r.Similarities,
		Objective: r.Objective, Converged: r.Converged, Warnings: r.Warnings,
	}
	for _, step := range r.History {
		result.History = append(result.History, Iteration(step))
	}
	return result, err
}

// datasetFor returns a corpus's dataset, or else a plain one of the rows, and
// whether its matrix is a copy.
func datasetFor(rows Rows) (d *store.Dataset, copied bool, err error) {
	if d := datasetOf(rows); d != nil {
		return d, false, nil
	}
	m, copied, err := convert(rows)
	if err != nil {
		return nil, false, err
	}
	return &store.Dataset{Matrix: m, IsMatrix: true, Space: plainSpace(m.Cols)}, copied, nil
}

func plainSpace(cols int) *store.Space { return &store.Space{Cols: cols, Width: uint64(cols)} }

func summaryOf(r *fit.Result) store.Summary {
	summary := store.Summary{Objective: r.Objective, Converged: r.Converged, Sizes: r.Sizes}
	for _, step := range r.History {
		summary.History = append(summary.History, store.Step{Moved: step.Moved, Objective: step.Objective, Refining: step.Refining})
	}
	return summary
}
