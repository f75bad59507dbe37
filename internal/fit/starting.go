package fit

import (
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/start"
	"github.com/sivf-go/kmeans/layout"
)

// starting is the phase that gives a run its first centroids, directly or from labels.
type starting struct {
	setting setting
	done    bool
	sketch  []layout.Vector // see start.Start

	listeners []func(start.Start) // are told what kind of random start was made
}

func (s *starting) due([]Iteration) bool { return !s.done }

// step is never cancelled. If ctx ends, it makes a poorer start, and the next step notices. Collective.
func (s *starting) step(ctx context.Context, _ []Iteration, _ *Iteration) outcome {
	p, o := s.setting.partition, s.setting.options
	switch {
	case o.InitCentroids != nil:
		p.TakeCentroids(o.InitCentroids)
	case o.InitRows != nil:
		p.Centroids = p.Fetch(o.InitRows)
	case o.InitLabels != nil:
		s.takeLabels()
	default:
		s.makeRandomStart(ctx)
	}
	s.done = true
	return started
}

// takeLabels leaves the empty rows in no cluster. Collective.
func (s *starting) takeLabels() {
	p := s.setting.partition
	labels := slices.Clone(s.setting.options.InitLabels)
	for i, peak := range p.Rows.Peaks {
		if peak == 0 {
			labels[i] = -1
		}
	}
	p.MoveTo(labels)
}

// makeRandomStart is for a fit without a given start. Collective.
func (s *starting) makeRandomStart(ctx context.Context) {
	p, o := s.setting.partition, s.setting.options
	made := start.Make(ctx, p.Data, start.Options{Kind: o.Start, K: o.K, Seed: s.setting.seed(), Quick: o.Quick, Search: o.Search})
	s.sketch = made.Sketch
	cancelled := ranks.Any(p.Group, ctx.Err() != nil)
	switch {
	case made.Centroids != nil:
		p.Centroids = made.Centroids
	case !cancelled || made.Sketch == nil: // Otherwise the sketch will serve, and the sums would be in vain.
		p.MoveTo(made.Labels)
	}
	for _, tell := range s.listeners {
		tell(made)
	}
}

func (*starting) rest() {}

// interrupt leaves crude clusters where they are better than none: in the first
// restart of a refined fit, if its start has labels. A resumed run has better labels.
func (s *starting) interrupt(history []Iteration) remains {
	p := s.setting.partition
	switch {
	case len(history) > 0:
		return unassigned
	case !s.setting.options.Refine || s.setting.restart > 0:
		return nothing
	case s.sketch != nil:
		p.StartOver(s.sketch)
		return unassigned
	case p.Labelled():
		return unassigned
	}
	return nothing
}

// save has nothing to add, since a run is saved only after an iteration.
func (*starting) save(*snapshot) {}

func (s *starting) restore(*snapshot) bool {
	s.done = true
	return true
}
