package search

import (
	"math"
	"slices"
	"sync"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// Index is a set of unit-length centroids, with tables over them that are
// built when first needed. Searchers may share it between calls of Set.
type Index struct {
	Config
	// KeepCopies has equal centroids searched too, as a ranking beyond the best needs.
	KeepCopies bool

	dim       int
	centroids []layout.Vector
	updates   int32   // calls of Set
	changedIn []int32 // the last of them that changed each centroid
	moving    []bool  // that was the latest
	// front lists the moving centroids and back the invariant ones, ascending.
	// Neither has the copies.
	front, back []int32
	entries     int // of the listed centroids
	// original has, for each centroid, the first that equals it. It is nil unless
	// copies are many.
	original []int32
	changes  changes

	shared               bool // between searchers, so that none may drop a table
	lock                 sync.Mutex
	files                invertedFiles
	panels               []blockPanel
	whole, moved         filter
	room                 int                         // bytes, up to which a filter may be split
	postings             [2]machine.Buckets[posting] // of the front and the back
	panelsOK, postingsOK bool
	leaders              *layout.Leaders // only give hints, so they may outlive a Set
	strongest            []int32         // each centroid's heaviest term, or -1 if not yet known
	order                []uint64        // scratch of arrange
	sorter               csr.Sorter
}

// NewIndex returns an index with no centroids.
func NewIndex(config Config) *Index { return &Index{Config: config} }

// Set gives the index its centroids over dim terms, and says which differ from
// the last call's. The others are invariant, unless changed is nil. The index
// keeps the slices, which must not change during a search.
func (x *Index) Set(dim int, centroids []layout.Vector, changed []int32) {
	k := len(centroids)
	all := k != len(x.centroids) || changed == nil
	if k != len(x.centroids) {
		x.moving, x.changedIn, x.strongest = make([]bool, k), make([]int32, k), make([]int32, k)
	}
	// Without notes, nothing says that the old tables are of any use for all-new centroids.
	allNew := all || len(changed) == k && x.changes.clusters == nil
	if allNew {
		x.leaders = nil
	}
	x.dim, x.centroids, x.updates = dim, centroids, x.updates+1
	if !x.KeepCopies && (x.original != nil || all || 4*len(changed) > k) {
		before := x.original
		x.original = findCopies(centroids)
		all = all || !slices.Equal(before, x.original)
	}
	x.front, x.back, x.entries = x.front[:0], x.back[:0], 0
	clear(x.moving)
	for _, c := range changed {
		x.moving[c] = true
	}
	for c := range int32(k) {
		if x.moving[c] = x.moving[c] || all; x.moving[c] {
			x.changedIn[c] = x.updates
		}
		if x.originalOf(c) != c {
			continue
		}
		if x.entries += len(centroids[c].Terms); x.moving[c] {
			x.front, x.strongest[c] = append(x.front, c), -1
		} else {
			x.back = append(x.back, c)
		}
	}
	x.files.ready, x.panelsOK, x.postingsOK, x.moved.built = false, false, false, false
	x.whole.built = x.whole.built && !all && !allNew
	x.closeChanges(all)
}

// listed is the number of centroids that can win.
func (x *Index) listed() int { return len(x.front) + len(x.back) }

func (x *Index) originalOf(c int32) int32 {
	if x.original == nil {
		return c
	}
	return x.original[c]
}

// findCopies returns the first of each centroid's equals, or nil if that would
// leave most of them. A copy loses every tie and so need not be searched. Copies
// abound where the data has fewer distinct rows than k.
func findCopies(centroids []layout.Vector) []int32 {
	// If copies are that many, a sample of 64 centroids has them too.
	if step := len(centroids) / 64; step > 1 {
		var sample []layout.Vector
		for c := 0; c < len(centroids) && len(sample) < 64; c += step {
			sample = append(sample, centroids[c])
		}
		if findCopies(sample) == nil {
			return nil
		}
	}
	original, first, copies := make([]int32, len(centroids)), map[uint64]int32{}, 0
	for c, v := range centroids {
		hash := uint64(len(v.Terms))
		for h := range min(len(v.Terms), 8) {
			hash = machine.Mix(hash, uint64(v.Terms[h])<<32|uint64(math.Float32bits(v.Values[h])))
		}
		original[c] = int32(c)
		if earlier, seen := first[hash]; !seen {
			first[hash] = int32(c)
		} else if slices.Equal(centroids[earlier].Terms, v.Terms) && slices.Equal(centroids[earlier].Values, v.Values) {
			original[c] = earlier
			copies++
		}
	}
	if 4*copies < len(centroids) {
		return nil
	}
	return original
}

func (x *Index) vectors(into []layout.Vector, clusters []int32) []layout.Vector {
	into = into[:0]
	for _, c := range clusters {
		into = append(into, x.centroids[c])
	}
	return into
}
