package fit

import (
	"context"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// Settle takes exact steps on a partition that its caller has prepared, and leaves empty clusters as they are. isLast is told
// each step after its assignment. The last step has no update, so that the centroids predict the labels.
// o.InitCentroids says that centroids may have negative values. The result lacks the centroids, the objective and a census. If ctx ends, it is nil. Collective.
func Settle(ctx context.Context, p *cluster.Partition, o Options, restart int, isLast func(Iteration) bool) *Result {
	s := setting{p, &o, restart}
	r := &run{setting: s, exact: newExact(s)}
	e := r.exact
	e.startMethod()
	e.watchChanges()
	for last := false; !last; {
		it := r.beginIteration()
		finished := e.assign(ctx, &it.Iteration)
		if !finished {
			return nil
		}
		last = isLast(it.Iteration)
		if last {
			it.Objective = p.Objective()
			e.rescore()
		} else {
			it.Objective = p.MoveTo(e.winners)
		}
		r.endIteration(it)
		r.report()
	}
	sizes := ranks.Sum(p.Group, countLabels(e.winners, len(p.Centroids)))
	return &Result{Labels: e.winners, Similarities: e.similarities, Sizes: sizes, Converged: r.history[len(r.history)-1].Moved == 0, History: r.history}
}
