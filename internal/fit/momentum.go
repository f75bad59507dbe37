package fit

// The exact steps of a refined fit have momentum: the next one assigns against sums that are pushed
// on by a share of their last change. A step against pushed sums never ends the fit, and its objective
// is the objective of its labels with their own centroids.
const (
	pushShare = 0.85
	// Borders creep only between large clusters, and once most rows are at rest.
	leastRowsPerCluster, mostMovedShare = 200, 0.02
	// The last few moves are too unlike each other to have a direction.
	leastMoved = 10
)

// pushPays reports whether the update after an assignment should push. It does so while the objective rises.
func (e *exact) pushPays(history []Iteration, it *Iteration) bool {
	p, o := e.setting.partition, e.setting.options
	allowed := o.Refine && !o.Quick && o.Tol == 0 && it.Number+1 < o.MaxIter
	creeping := it.Moved >= leastMoved && float64(it.Moved) < mostMovedShare*float64(p.UsableRows)
	return allowed && creeping && p.UsableRows >= leastRowsPerCluster*int64(o.K) && p.Empty() == 0 && !stalled(history)
}

// push is an update with momentum. Collective.
func (e *exact) push(it *Iteration) outcome {
	p := e.setting.partition
	p.Push(e.winners, pushShare)
	e.sequel = pushed
	it.Objective = p.Objective()
	return moved
}

// updateAfterPush follows an assignment against pushed sums. Empty clusters wait for the next step. Collective.
func (e *exact) updateAfterPush(history []Iteration, it *Iteration) outcome {
	if e.pushPays(history, it) {
		return e.push(it)
	}
	p := e.setting.partition
	p.MoveTo(e.winners)
	e.sequel = pushed
	it.Objective = p.Objective()
	return moved
}
