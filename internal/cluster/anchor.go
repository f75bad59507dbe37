package cluster

import "math"

// Anchor gives the clusters of a new partition the sums of rows that are no longer at hand: their centroids, times some
// lengths in the units of the weights. Those stay as the rows move. An anchor counts as one row of its cluster.
// It is for one process. Not collective.
func (p *Partition) Anchor(lengths []float64) {
	// However far the weights are from the anchors, an anchor must neither overflow nor lose its direction to rounding.
	const mostRows, leastUnits = 1 << 100, 1 << 22
	inRows := func(length float64) float64 { return min(length/p.Heaviest, mostRows) }
	var anchored []int32
	all := float64(p.Total)
	for c, length := range lengths {
		if length > 0 {
			anchored = append(anchored, int32(c))
			all += inRows(length)
		}
	}
	_, bits := math.Frexp(all)
	p.one = math.Ldexp(1, min(32, 54-bits))
	p.groupMoves(p.Labels)
	p.each(anchored, func(a *adder, c int32) {
		scale := max(inRows(lengths[c])*p.one, leastUnits)
		a.add(0, 1)
		for h, term := range p.Centroids[c].Terms {
			a.add(term, int64(float64(p.Centroids[c].Values[h])*scale))
		}
		p.apply(a, c)
	})
}
