// Package search finds each row's best centroid, exactly, by one of three
// methods: the paper's front-segment scan, the block filter, or dense panels.
package search

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// Algorithm names a method of search.
type Algorithm string

// The algorithms. All give the same bits.
const (
	Auto  Algorithm = "auto"
	Scan  Algorithm = "sivf"
	Block Algorithm = "block"
	Dense Algorithm = "dense"
)

// maxDense is the most centroids for dense panels, each of which has an index
// over all terms.
const maxDense = 1024

// Check reports whether the algorithm exists and can search k centroids.
func (a Algorithm) Check(k int) error {
	if !slices.Contains([]Algorithm{"", Auto, Scan, Block, Dense}, a) {
		return fmt.Errorf("unknown algorithm %q: want auto, sivf, block or dense", string(a))
	}
	if a == Dense && k > maxDense {
		return fmt.Errorf("the dense algorithm takes at most %d clusters, not %d; use auto", maxDense, k)
	}
	return nil
}

// Config says how to search.
type Config struct {
	Kernels   kernels.Set
	Algorithm Algorithm
	Threads   int
	Caches    layout.Caches
	// PlainICP makes the scan read whole lists for every row of a moving
	// cluster, as the paper does. It is for comparisons.
	PlainICP bool
}

// Index is a set of unit-length centroids, with tables over them that are
// built when first needed. Searchers may share it between calls of Set.
type Index struct {
	Config
	dim       int
	centroids []layout.Vector
	gains     *Gains
	moving    []bool
	// front lists the moving centroids and back the invariant ones, ascending.
	front, back []int32
	entries     int // of all centroids

	shared            bool // between searchers, so that none may drop a table
	lock              sync.Mutex
	files             []invertedTile
	panels            []blockPanel
	whole, moved      filter
	filesOK, panelsOK bool
	leaders           []uint64 // of each term: its largest magnitude, above the centroid that has it
	strongest         []int32  // each centroid's heaviest term, or -1 if not yet known
}

// NewIndex returns an index with no centroids.
func NewIndex(config Config) *Index { return &Index{Config: config} }

// Set gives the index its centroids over dim terms, and says which differ from
// the last call's; the others are invariant. With gains, scores are Hartigan's
// instead of similarities. The index keeps the slices, which must not change
// during a search.
func (x *Index) Set(dim int, centroids []layout.Vector, changed []int32, gains *Gains) {
	k := len(centroids)
	all := k != len(x.centroids) || (gains == nil) != (x.gains == nil)
	if k != len(x.centroids) {
		x.moving, x.strongest = make([]bool, k), make([]int32, k)
	}
	x.dim, x.centroids, x.gains = dim, centroids, gains
	x.front, x.back, x.entries = x.front[:0], x.back[:0], 0
	clear(x.moving)
	for _, c := range changed {
		x.moving[c] = true
	}
	for c := range int32(k) {
		if x.moving[c] = x.moving[c] || all; x.moving[c] {
			x.front, x.strongest[c] = append(x.front, c), -1
		} else {
			x.back = append(x.back, c)
		}
		x.entries += len(centroids[c].Terms)
	}
	x.filesOK, x.panelsOK, x.moved.built = false, false, false
	if all || len(x.leaders) != dim {
		x.leaders = nil
	}
	x.whole.noteChanges(x.front, k)
}

func (x *Index) vectors(into []layout.Vector, clusters []int32) []layout.Vector {
	into = into[:0]
	for _, c := range clusters {
		into = append(into, x.centroids[c])
	}
	return into
}

// must stops on an error from layout or kernels, which only a bug here can cause.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

func blocksFor(centroids int) int { return (centroids + layout.Lanes - 1) / layout.Lanes }

// key orders (score, cluster) pairs as the contract does: by score, and then
// the lower cluster first. Zero is below every pair.
type key = uint64

func ordered(score float32) uint32 {
	bits := math.Float32bits(score)
	return bits ^ (uint32(int32(bits)>>31) | 1<<31)
}

func unordered(bits uint32) float32 {
	return math.Float32frombits(bits ^ (uint32(int32(^bits)>>31) | 1<<31))
}

func keyOf(score float32, cluster int32) key { return key(ordered(score))<<32 | key(^uint32(cluster)) }
func clusterOf(k key) int32                  { return int32(^uint32(k)) }
func scoreOf(k key) float32                  { return unordered(uint32(k >> 32)) }
