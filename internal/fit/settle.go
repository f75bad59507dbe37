package fit

import (
	"context"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// Settle takes exact steps on a partition that its caller has prepared, and leaves empty clusters as they are. After each assignment,
// sift may take rows out by giving them the label -1; it gets every similarity only the first time. isLast is then told the step.
// The last step has no update, so that the centroids predict the labels. o.InitCentroids says that centroids may have negative
// values. The result lacks the centroids, the objective and a census. If ctx ends, it is nil. Collective.
func Settle(ctx context.Context, p *cluster.Partition, o Options, restart int, sift func(labels []int32, similarities []float32), isLast func(Iteration) bool) *Result {
	s := setting{p, &o, restart}
	r := &run{setting: s, exact: newExact(s)}
	e := r.exact
	e.startMethod()
	e.watchChanges()
	labels := make([]int32, len(p.Labels))
	for last := false; !last; {
		it := r.beginIteration()
		finished := e.assign(ctx, &it.Iteration)
		if !finished {
			return nil
		}
		copy(labels, e.winners)
		sift(labels, e.similarities)
		_, it.Moved = ranks.Place(p.Group, movesTo(p, labels))
		last = isLast(it.Iteration)
		if last {
			it.Objective = p.Objective()
			e.rescore()
		} else {
			it.Objective = p.MoveTo(labels)
		}
		r.endIteration(it)
		r.report()
	}
	sizes := ranks.Sum(p.Group, countLabels(labels, len(p.Centroids)))
	return &Result{Labels: labels, Similarities: e.similarities, Sizes: sizes, Converged: r.history[len(r.history)-1].Moved == 0, History: r.history}
}

// movesTo counts this rank's rows that have other labels.
func movesTo(p *cluster.Partition, labels []int32) (moves int) {
	for i, label := range labels {
		if label != p.Labels[i] {
			moves++
		}
	}
	return moves
}
