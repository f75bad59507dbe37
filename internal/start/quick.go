package start

import "context"

const (
	// The centroid of n rows of mean cosine c misses the true one by a share of about 1 / (2 n c²)
	// of the objective. A sample is enough if that is at most sampleLoss.
	sampleLoss = 0.003
	// quickRounds are run on each sample.
	quickRounds = 3
)

// growQuickly refines a start on its sample of the given size, and then on one that is large enough
// to stand for all rows, if there is such a one. Collective.
func (m maker) growQuickly(ctx context.Context, made Start, size float64) Start {
	if !m.isPartial(size) {
		return made
	}
	first := m.sample(size)
	p := first.polish(ctx, first.fromWhole(made.Labels), quickRounds)
	if !made.Close { // Rows make poor seeds.
		first.relocate(ctx, p)
		made.Relocated = true
	}
	made.Labels = first.toWhole(p.Labels, m.Rows.Rows())

	// A row's own part of its centroid makes the sample's cosines seem higher than they are.
	k, cosine := float64(m.k), p.Objective()/p.Mass
	squared := float64(cosine*cosine) - k/size
	enough := max(size, k/(2*sampleLoss*squared))
	if squared <= 0 || !m.isPartial(enough) {
		return made
	}
	second := m.sample(enough)
	p = second.polish(ctx, second.fromWhole(made.Labels), quickRounds)
	made.Labels = second.toWhole(p.Labels, m.Rows.Rows())
	made.Enough = true
	made.Relocated = true
	return made
}
