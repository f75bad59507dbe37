// Package start makes the first clusters of a fit.
//
// Random rows are poor centroids, and most of the first iterations go to repairing
// them. A cluster of sparse rows is mostly the rows that are strong in one term, so
// the cover picks k terms instead. Take four rows and k = 2:
//
//	     apple  pie  car
//	w    0.8    0.6
//	x    0.6    0.8
//	y    1
//	z                1
//
// The columns add up to 2.4, 1.4 and 1, so apple comes first, and covers w, x and y
// to 0.8, 0.6 and 1. Now pie would add only 0.2, for x, and car is second. Each row
// starts in the cluster of its strongest picked term.
package start

import (
	"context"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// Kind names a random way to begin.
type Kind string

// The random starts.
const (
	Auto       Kind = "auto"
	Cover      Kind = "cover"
	RandomRows Kind = "rows"
	Partition  Kind = "partition"
	PlusPlus   Kind = "kmeans++"
)

// Kinds lists the random starts.
var Kinds = []Kind{Auto, Cover, RandomRows, Partition, PlusPlus}

// Start is either k centroids, or a label for each of this rank's rows. A row
// labelled -1 joins a cluster in the first step.
type Start struct {
	Centroids []layout.Vector
	Labels    []int32
	Close     bool // to a good clustering, so that refinement has little to add
	Relocated bool // on a sample, as far as that pays
	Enough    bool // for a quick fit: the other rows would hardly change the centroids of those that have labels
	// Sketch, if not nil, is crude centroids for the labels. Rows are assigned to them
	// in a moment, so they serve a fit that is interrupted before its first step ends.
	Sketch []layout.Vector
}

// Options say which start to make.
type Options struct {
	Kind   Kind
	K      int
	Seed   uint64
	Quick  bool // leave out what pays least
	Search search.Config
}

// maker holds what every start needs.
type maker struct {
	*cluster.Data
	k      int
	seed   uint64
	quick  bool
	config search.Config
}

// The uses of randomness. The fit loop has those from 1 up.
const (
	seeding   = -iota
	refining  // rounds on a sample
	sampling  // Samples share it, so that larger ones include smaller ones.
	voting    // for the cover
	jittering // of the cover's gains

	// Other kinds of start use the same numbers again.
	dealing = -1 // a random partition
	drawing = -2 // k-means++, less the seeds that it has
)

// Clusters are large from so many rows each.
const largeCluster = 16

// stream is the seed of one use of randomness.
func (m maker) stream(use int) uint64 { return machine.Mix(m.seed, uint64(use)) }

// largeClusters reports whether clusters have enough rows for the cover to come
// close. With only a few each, which rows pair up matters more than any term.
func (m maker) largeClusters() bool { return m.UsableRows >= largeCluster*int64(m.k) }

// Make returns a start. If ctx ends, it cuts its work short and returns a poorer one. Collective.
func Make(ctx context.Context, d *cluster.Data, o Options) Start {
	m := maker{Data: d, k: o.K, seed: o.Seed, quick: o.Quick, config: o.Search}
	switch o.Kind {
	case Auto:
		return m.auto(ctx)
	case Cover:
		made := m.cover()
		if made.Labels != nil {
			made.Close = m.largeClusters()
			return made
		}
	case Partition:
		return Start{Labels: m.partition()}
	case PlusPlus:
		return m.seedWith(m.plusPlus(ctx))
	}
	return m.randomRows()
}
