package search

import (
	"github.com/sivf-go/kmeans/internal/search/block"
	"github.com/sivf-go/kmeans/internal/search/centroids"
	"github.com/sivf-go/kmeans/internal/search/dense"
	"github.com/sivf-go/kmeans/internal/search/leads"
	"github.com/sivf-go/kmeans/internal/search/scan"
	"github.com/sivf-go/kmeans/layout"
)

// Index is a set of unit-length centroids, with each method's tables over them.
type Index struct {
	config    Config
	shared    bool
	centroids centroids.Set
	changes   leads.Changes

	scan  scan.Tables
	block block.Tables
	dense dense.Tables
}

// NewSharedIndex returns an index with no centroids, which searchers may use at once
// between calls of Set. It can rank beyond the best centroid.
func NewSharedIndex(config Config) *Index {
	x := &Index{config: config, shared: true}
	x.centroids.KeepCopies = true
	x.scan.Shared = true
	x.block.Shared = true
	x.dense.Shared = true
	return x
}

// Set gives the index its centroids over dim terms, and says which differ from
// the last call's. The others are invariant, unless changed is nil. The index
// keeps the slices, which must not change during a search.
func (x *Index) Set(dim int, vectors []layout.Vector, changed []int32) {
	allNew := x.centroids.Replace(dim, vectors, changed)
	watching := x.changes.Watching()
	// Without notes, nothing says that the old filter is of any use once every centroid has changed.
	if allNew || len(changed) == len(vectors) && !watching {
		x.block.Forget(&x.centroids)
	} else {
		x.block.Follow(&x.centroids, x.changes.Of, watching && !x.changes.Wanted())
	}
	x.changes.Close(allNew)
}
