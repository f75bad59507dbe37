package search

import (
	"math"
	"sync/atomic"

	"github.com/sivf-go/kmeans/kernels"
)

// belowAll is lower than any similarity.
const belowAll = -2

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
func hintOf(cluster int32) key               { return key(^uint32(cluster)) }
func clusterOf(k key) int32                  { return int32(^uint32(k)) }
func scoreOf(k key) float32                  { return unordered(uint32(k >> 32)) }

// record is what a searcher knows of a row from when it was last searched.
type record struct {
	winner key    // 0 if the row has none, and without a score if it is only a hint
	rival  uint32 // an ordered bound on all losers
	update int32  // the call of Set that the scores belong to
}

// lead is a lower bound on the winner's score minus any loser's, but for the
// rounding of the subtraction.
func (r *record) lead() float32 { return scoreOf(r.winner) - unordered(r.rival) }

// cell is a row while it is being searched. It has the row's place too, since
// rows are met in any order and each costs a cache miss.
type cell struct {
	start  int64
	length int32
	fresh  uint32 // an ordered bound on the losers met so far
	best   key    // the winner so far; a key without a score is only a hint
	// bar is at or above the key of each centroid that the row may leave unmet: an
	// invariant one lost to the last winner (relaxed ICP), and none scores above
	// the record's rival. It is 0 once the row is to meet them all.
	bar key
}

// open starts the search of a row whose lead has shrunk to the given one since
// it was recorded. No loser has risen by more than it shrank. If the winner's
// centroid has changed since, its score is outdated, and it has to enter again.
func (c *cell) open(r *record, span kernels.Span, lead float32, outdated bool) {
	// Both choices are coin tosses, and are written so that they need no branch.
	rival, risen, scoreMask := r.rival, ordered(scoreOf(r.winner)-lead+0x1p-21), ^key(0)
	if math.Float32bits(lead) != math.Float32bits(r.lead()) {
		rival = risen
	}
	if outdated {
		scoreMask = math.MaxUint32
	}
	c.start, c.length, c.fresh = span.Start, int32(span.End-span.Start), 0
	c.best, c.bar = r.winner&scoreMask, min(r.winner, key(rival+1)<<32)
}

// close ends a row's search.
func (c *cell) close(update int32) record {
	return record{c.best, max(uint32(c.bar>>32), c.fresh, ordered(belowAll)), update}
}

func (c *cell) span() kernels.Span {
	return kernels.Span{Start: c.start, End: c.start + int64(c.length)}
}

// scored reports whether best is more than a hint.
func (c *cell) scored() bool { return c.best>>32 != 0 }

// settled reports whether the winner beats every invariant centroid unseen.
func (c *cell) settled() bool { return c.best >= c.bar }

// metFirstBlock reports, until bounds are entered, whether the row has been through a panel.
func (c *cell) metFirstBlock() bool { return c.fresh != 0 }

// enter puts a pair in the row's contest, with an ordered bound on others that
// it has beaten. No other worker may have the row.
func (c *cell) enter(k key, second uint32) {
	if c.fresh = max(c.fresh, second); k != c.best {
		c.best, c.fresh = max(c.best, k), max(c.fresh, uint32(min(c.best, k)>>32))
	}
}

// offer is enter for a row that several workers may have at once. The outcome
// does not depend on their order.
func (c *cell) offer(k key, second uint32) {
	best := atomic.LoadUint64(&c.best)
	for k > best && !atomic.CompareAndSwapUint64(&c.best, best, k) {
		best = atomic.LoadUint64(&c.best)
	}
	if k != best {
		second = max(second, uint32(min(best, k)>>32))
	}
	for old := atomic.LoadUint32(&c.fresh); second > old && !atomic.CompareAndSwapUint32(&c.fresh, old, second); {
		old = atomic.LoadUint32(&c.fresh)
	}
}
