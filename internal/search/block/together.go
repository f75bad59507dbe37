package block

import (
	"context"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/layout"
)

// With few clusters a panel is large, and there may be fewer blocks than workers. A panel for each
// worker would then cost both memory and time. So the workers load a few panels together, and share out their rows.

// workersPerPanel load one together.
const workersPerPanel = 4

// sharesPanels reports whether the blocks of a filter that need all their terms are better verified together.
func (m *Method) sharesPanels(q *query.Query, f *filter) bool {
	return f.blocks() < len(m.workers) || hasLargePanels(q) && len(m.workers) >= workersPerPanel
}

// hasLargePanels reports whether a block has enough entries for several workers to load it; see layout.Panel.LoadOn.
func hasLargePanels(q *query.Query) bool {
	set := q.Centroids
	return 4*layout.Lanes*set.Entries/set.Listed() >= max(set.Dim, 1<<18)
}

// panelsAtOnce is how many shared panels there are.
func (m *Method) panelsAtOnce(q *query.Query) int {
	if hasLargePanels(q) {
		return (len(m.workers) + workersPerPanel - 1) / workersPerPanel
	}
	return len(m.workers)
}

// verifyTogether is verifyQueues for a few blocks.
func (m *Method) verifyTogether(ctx context.Context, q *query.Query, f *filter, blocks []int32, first int, shared bool) {
	threads := len(m.workers)
	panels := m.workers[:len(blocks)] // Their panels and places serve all.
	machine.Until(ctx, threads, len(blocks), 1, func(_, at, _ int) {
		p := &panels[at]
		p.places = m.takeQueues(p.places, first+int(blocks[at]))
		p.vectors = q.Centroids.Gather(p.vectors, f.members(int(blocks[at])))
		machine.Must(p.panel.LoadOn(threads/len(blocks), q.Centroids.Dim, p.vectors))
	})
	rows := 0
	for at := range panels {
		rows += len(panels[at].places)
	}
	machine.Until(ctx, threads, rows, q.Grain(rows, 4096), func(id, lo, hi int) {
		for at := range panels { // The places of all panels count as one list.
			p := &panels[at]
			if from, to := max(lo, 0), min(hi, len(p.places)); from < to {
				m.workers[id].verifier.Verify(q, &p.panel, f.members(int(blocks[at])), p.places[from:to], shared)
			}
			lo, hi = lo-len(p.places), hi-len(p.places)
		}
	})
}
