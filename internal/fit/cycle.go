package fit

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
)

// patience is how many exact steps in a row may fail to raise the objective. Several
// cycles side by side can take very long to come round together.
const patience = 50

// cycleWatch notices that exact steps go round in a cycle. With real numbers they could not, since
// every move raises the objective. With rounding, rows can swap for ever between two centroids
// that are all but equal. Checkpoints hold it.
type cycleWatch struct {
	// Seen has the fingerprints of the partitions since the objective was last at a new height.
	Seen []uint64
}

// repeats reports whether the partition equals a partition that an earlier step began with. Collective.
func (w *cycleWatch) repeats(p *cluster.Partition, history []Iteration) bool {
	if !stalled(history) {
		w.Seen = nil
		return false
	}
	fingerprint := p.Fingerprint()
	known := slices.Contains(w.Seen, fingerprint)
	w.Seen = append(w.Seen, fingerprint)
	return known || len(w.Seen) > patience
}

// stalled reports whether the last step was exact, and no better than an exact one just before it.
func stalled(history []Iteration) bool {
	last := len(history) - 1
	for earlier := last - 1; earlier >= 0 && !history[earlier].Refining && !history[last].Refining; earlier-- {
		if history[earlier].Objective >= history[last].Objective {
			return true
		}
	}
	return false
}

// explainCycle says why a run did not come to rest. winners are the labels that its last step chose. Collective.
func explainCycle(p *cluster.Partition, winners []int32) string {
	// Rounding spoils the sum of rows that are this much lighter than the heaviest.
	const light = 0x1p-16
	lightRows, otherMovers := p.Sum(func(lo, hi int) (lightRows, otherMovers int64) {
		for i := lo; i < hi; i++ {
			switch {
			case !p.Usable(i):
			case p.Weight(i) < light:
				lightRows++
			case winners[i] != p.Labels[i]:
				otherMovers++
			}
		}
		return lightRows, otherMovers
	})
	const ending = "the fit ended where rows went round in a cycle: "
	if lightRows > 0 && otherMovers == 0 {
		return ending + "their weights are too small beside the largest to hold a cluster"
	}
	return ending + "their best centroids differ only by rounding, as when the rows have fewer distinct directions than k"
}
