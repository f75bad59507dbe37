package sivf

import (
	"context"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/internal/tree"
)

// Tree groups the clusters level by level, up to one root. All clusters lie at the same depth, the least
// at which no node has more than branching children. With balanced, the nodes of a level have the same
// number of children, to within one.
//
// The result has a list for each level below the root, from the top. It gives each node's
// parent on the level above. So the first list is all zeros, and the last has the clusters'.
// It is for one process.
func (m *Model) Tree(ctx context.Context, branching int, balanced bool, engine Engine) (parents [][]int32, err error) {
	if branching < 2 {
		return nil, fmt.Errorf("the branching is %d; it must be at least 2", branching)
	}
	level, _ := m.Dims()
	for _, n := range tree.LevelSizes(level, branching, balanced) {
		var above []int32
		m, above, err = m.levelAbove(ctx, Options{K: n, MinSize: 1, MaxSize: branching, Balanced: balanced, Engine: engine})
		if err != nil {
			return nil, err
		}
		parents = append(parents, above)
		level = n
	}
	parents = append(parents, make([]int32, level))
	slices.Reverse(parents)
	return parents, nil
}

// levelAbove is Group that gives every cluster a group, also one without rows or without a centroid. Not collective.
func (m *Model) levelAbove(ctx context.Context, o Options) (groups *Model, groupOf []int32, err error) {
	stored, wanted, usable := m.stored(), o.K, 0
	for c, size := range stored.Summary.Sizes {
		o.Weights = append(o.Weights, float64(max(size, 1)))
		if !stored.Centroids.IsEmpty(c) {
			usable++
		}
	}
	groups, groupOf = modelOf(&store.Model{Centroids: &csr.Matrix{Cols: stored.Centroids.Cols}}), slices.Repeat([]int32{-1}, len(o.Weights))
	if usable > 0 {
		o.K = min(wanted, usable)
		groups, groupOf, err = m.group(ctx, o)
	}
	if err != nil {
		return nil, nil, err
	}
	coarse := groups.stored()
	coarse.Summary.Names = nil // A tree has no use for them.
	for coarse.Centroids.Rows() < wanted {
		coarse.Centroids.Append(nil, nil)
		coarse.Summary.Sizes = append(coarse.Summary.Sizes, 0)
	}
	tree.Adopt(groupOf, wanted)
	return groups, groupOf, nil
}
