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
	// bar is the key that the winner must reach for the row to skip the invariant
	// centroids. None of them is above the last winner's old key (relaxed ICP), nor above
	// the bound on the losers, so bar is the lower of the two. It is 0 once the row is
	// to meet them all.
	bar key
}

// open starts a row's search. lead is what drift has left of the recorded lead, and no
// loser's score has risen by more than the difference. outdated says that the winner's
// centroid has changed since it was scored, which leaves it only a hint.
func (c *cell) open(r *record, span kernels.Span, lead float32, outdated bool) {
	// Neither condition can be predicted, so both are written to compile without a branch.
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

// settled reports whether the winner is sure to beat every invariant centroid.
func (c *cell) settled() bool { return c.best >= c.bar }

// metFirstBlock reports whether a block has been verified for the row. Ask before the filter's bounds are entered.
func (c *cell) metFirstBlock() bool { return c.fresh != 0 }

// enter offers a centroid as the row's winner. second is an ordered bound on the others
// that were scored along with it. No other worker may have the row.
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
