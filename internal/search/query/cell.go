package query

import (
	"math"
	"sync/atomic"

	"github.com/sivf-go/kmeans/kernels"
)

// BelowAll is lower than any similarity.
const BelowAll = -2

// Ordered is a score as an integer that orders as the score does.
type Ordered uint32

// Order returns a score as an integer.
func Order(score float32) Ordered {
	bits := math.Float32bits(score)
	return Ordered(bits ^ (uint32(int32(bits)>>31) | 1<<31))
}

// Score undoes Order.
func (o Ordered) Score() float32 {
	return math.Float32frombits(uint32(o) ^ (uint32(int32(^o)>>31) | 1<<31))
}

// Key orders (score, cluster) pairs as the contract does: by score, and then the lower
// cluster first. Zero is below every pair, and a key without a score is only a hint.
type Key uint64

// KeyOf returns the key of a scored cluster.
func KeyOf(score float32, cluster int32) Key { return Key(Order(score))<<32 | HintOf(cluster) }

// HintOf returns the key of a cluster whose score is not known.
func HintOf(cluster int32) Key { return Key(^uint32(cluster)) }

// Cluster returns the key's cluster, or -1 for the zero key.
func (k Key) Cluster() int32 { return int32(^uint32(k)) }

// Ordered returns the key's score as an integer.
func (k Key) Ordered() Ordered { return Ordered(k >> 32) }

// Score returns the key's score.
func (k Key) Score() float32 { return k.Ordered().Score() }

// Scored reports whether the key is more than a hint.
func (k Key) Scored() bool { return k.Ordered() != 0 }

// Cell is a row while it is being searched. It has the row's place too, since
// rows are met in any order and each costs a cache miss.
type Cell struct {
	start  int64
	length int32
	losers Ordered // a bound on those met so far
	Best   Key     // the winner so far
	// bar is the key that the winner must reach for the row to skip the invariant
	// centroids. It is 0 once the row is to meet them all.
	bar Key
}

// Open starts a row's search from its last winner. No invariant centroid may be above bar.
func (c *Cell) Open(row kernels.Span, best, bar Key) {
	c.start = row.Start
	c.length = int32(row.End - row.Start)
	c.losers = 0
	c.Best = best
	c.bar = bar
}

// Rival returns a bound on all losers, met or not, once the search has ended.
func (c *Cell) Rival() Ordered { return max(c.bar.Ordered(), c.losers, Order(BelowAll)) }

// Span returns where the row lies.
func (c *Cell) Span() kernels.Span {
	return kernels.Span{Start: c.start, End: c.start + int64(c.length)}
}

// Length is the number of the row's terms.
func (c *Cell) Length() int32 { return c.length }

// Settled reports whether the winner is sure to beat every invariant centroid.
func (c *Cell) Settled() bool { return c.Best >= c.bar }

// Unsettle makes the row meet the invariant centroids, whatever it scores.
func (c *Cell) Unsettle() { c.bar = math.MaxUint64 }

// DropBar notes that the row is to meet all centroids, so that the old bound no longer counts.
func (c *Cell) DropBar() { c.bar = 0 }

// HasMetLosers reports whether any loser or bound has been entered.
func (c *Cell) HasMetLosers() bool { return c.losers != 0 }

// EnterBound notes that some centroids are no higher than a bound.
func (c *Cell) EnterBound(bound Ordered) { c.losers = max(c.losers, bound) }

// Enter offers a centroid as the row's winner. second is a bound on the others
// that were scored along with it. No other worker may have the row.
func (c *Cell) Enter(k Key, second Ordered) {
	c.losers = max(c.losers, second)
	if k != c.Best {
		c.losers = max(c.losers, min(c.Best, k).Ordered())
		c.Best = max(c.Best, k)
	}
}

// EnterShared is Enter for a row that several workers may have at once. The outcome
// does not depend on their order.
func (c *Cell) EnterShared(k Key, second Ordered) {
	winner, losers := (*uint64)(&c.Best), (*uint32)(&c.losers)
	best := atomic.LoadUint64(winner)
	for uint64(k) > best && !atomic.CompareAndSwapUint64(winner, best, uint64(k)) {
		best = atomic.LoadUint64(winner)
	}
	if k != Key(best) {
		second = max(second, min(Key(best), k).Ordered())
	}
	bound := atomic.LoadUint32(losers)
	for uint32(second) > bound && !atomic.CompareAndSwapUint32(losers, bound, uint32(second)) {
		bound = atomic.LoadUint32(losers)
	}
}
