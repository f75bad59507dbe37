package search

import (
	"math"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// changes is how the centroids changed in an update, as far as Note was told.
type changes struct {
	signed   bool
	wanted   bool    // the next update is likely to be small enough for notes to pay
	faint    float32 // changes up to this size are not noted one by one
	books    []notebook
	clusters []clusterChange

	// Set sums the notes up in these.
	known    bool            // each moving centroid was noted just once
	table    *layout.Changes // the first notebook's, with the others merged in
	byLength float32         // the longest rise of any centroid, plus the longest fall
}

// clusterChange is the change of one centroid.
type clusterChange struct {
	notes      int
	rise, fall float32       // the lengths of the parts of the change that can raise and lower a score
	outgrown   layout.Vector // the entries that a table of maxima may no longer cover
}

// notebook is one worker's part of the notes.
type notebook struct {
	table    *layout.Changes
	used     bool          // in this update
	change   layout.Vector // of the centroid in hand, without the faint entries
	outgrown layout.Vector // likewise
	places   []int32
	_        machine.Padding
}

// groupOf returns a cluster's group in the table of changes.
func groupOf(cluster int32) uint8 { return uint8(cluster) % layout.Groups }

// Watch readies the index to be told of changes to k centroids by Note. signed
// says that rows or centroids may have negative values.
func (x *Index) Watch(k int, signed bool) {
	x.changes = changes{signed: signed, books: make([]notebook, x.Threads), clusters: make([]clusterChange, k)}
}

// Note tells the index how a centroid has changed. If it is told that of
// all that change before the next Set, searches can skip rows. Calls for
// different workers and clusters may come at once.
func (x *Index) Note(worker int, cluster int32, how *csr.Change) {
	c := &x.changes
	if !c.wanted {
		return
	}
	change := &c.clusters[cluster]
	if change.notes++; how.Scale == 0 {
		change.notes++ // A centroid that is noted twice counts as unknown.
		return
	}
	book := x.openBook(worker)
	book.sift(how, c.faint)
	Must(book.table.Enter(int(groupOf(cluster)), book.change, c.signed))

	unnoted := float64(len(how.Scaled.Terms)+len(how.Terms)) * float64(c.faint) * float64(c.faint)
	squares := [2]float64{unnoted, unnoted} // of rises and of falls
	for _, change := range book.change.Values {
		squares[isNegative(change)] += float64(change) * float64(change)
	}
	if c.signed { // A negative value of a row turns a fall into a rise.
		squares[0] += squares[1]
		squares[1] = squares[0]
	}
	change.rise, change.fall = float32(math.Sqrt(squares[0])), float32(math.Sqrt(squares[1]))
	change.outgrown = layout.Vector{Terms: append([]int32(nil), book.outgrown.Terms...), Values: append([]float32(nil), book.outgrown.Values...)}
}

func (x *Index) openBook(worker int) *notebook {
	book := &x.changes.books[worker]
	if book.table == nil {
		var err error
		book.table, err = layout.NewChanges(min(x.Caches.MaximaLines(x.usefulLines()), x.Caches.MaximaLines(math.MaxInt)/2))
		Must(err)
	}
	if !book.used {
		book.table.Reset(x.changes.faint)
		book.used = true
	}
	return book
}

// sift sets the book's change and outgrown.
func (b *notebook) sift(how *csr.Change, faint float32) {
	b.change = layout.Vector{Terms: b.change.Terms[:0], Values: b.change.Values[:0]}
	b.outgrown = layout.Vector{Terms: b.outgrown.Terms[:0], Values: b.outgrown.Values[:0]}
	for j, term := range how.Terms {
		before, after := how.Before[j], how.After[j]
		if magnitude(after-before) > faint {
			push(&b.change, term, after-before)
		}
		if before == 0 || levelOf(after) > levelOf(before) {
			push(&b.outgrown, term, after)
		}
	}
	// The other values were only scaled. Each has changed by growth times its new size, with
	// a rounding error of wobble, and for most that is too faint to note. The terms above are
	// met here again, which does no harm: a second change for a term only loosens the bounds.
	growth := 1 - 1/how.Scale
	wobble := (1 + magnitude(growth)) * 0x1p-20
	lowest, highest := growth-wobble, growth+wobble
	telling := faint / max(-lowest, highest)
	if highest > 0 {
		telling = min(telling, 0.99/layout.Unit)
	}
	shares, least := [...]float32{min(lowest, 0), max(highest, 0)}, max(0, 1-highest)
	for _, h := range b.placesAbove(how.Scaled.Values, telling) {
		term, value := how.Scaled.Terms[h], how.Scaled.Values[h]
		for _, share := range shares {
			if magnitude(share*value) > faint {
				push(&b.change, term, share*value)
			}
		}
		if levelOf(value) > levelOf(least*value) {
			push(&b.outgrown, term, value)
		}
	}
}

// placesAbove returns where the values' magnitudes exceed a floor. It does not
// branch on that, which would mispredict.
func (b *notebook) placesAbove(values []float32, floor float32) []int32 {
	places, n, floorBits := machine.Reuse(b.places, len(values)+1), 0, math.Float32bits(floor)
	for h, value := range values {
		places[n] = int32(h)
		n += int((floorBits - math.Float32bits(value)&math.MaxInt32) >> 31)
	}
	b.places = places
	return places[:n]
}

func magnitude(x float32) float32 { return math.Float32frombits(math.Float32bits(x) & math.MaxInt32) }

// levelOf is the step of a table of maxima that a value lies in.
func levelOf(x float32) int32 { return int32(magnitude(x) * layout.Unit) }

func push(v *layout.Vector, term int32, value float32) {
	v.Terms, v.Values = append(v.Terms, term), append(v.Values, value)
}

// closeChanges sums up the notes of an update, and passes them on to the whole
// filter. With all, the centroids are new and the notes count for nothing.
func (x *Index) closeChanges(all bool) {
	c := &x.changes
	c.known = c.wanted && !all
	var rise, fall float32
	for _, cluster := range x.front {
		var change *clusterChange
		if c.wanted && c.clusters[cluster].notes == 1 {
			change = &c.clusters[cluster]
			rise, fall = max(rise, change.rise), max(fall, change.fall)
		}
		c.known = c.known && change != nil
		x.whole.noteChange(cluster, change)
	}
	if c.clusters != nil && !c.wanted { // The update was a large one.
		x.whole.looseness += float32(len(x.front)) * 2 * loosest
	}
	for cluster := range c.clusters {
		if x.moving[cluster] {
			c.clusters[cluster] = clusterChange{}
		}
	}
	c.byLength = rise + fall
	if c.known {
		c.table = x.openBook(0).table
		machine.For(x.Threads, x.Threads, 1, func(_, part, _ int) {
			for w := 1; w < len(c.books); w++ {
				if c.books[w].used {
					Must(c.table.Merge(c.books[w].table, part, x.Threads))
				}
			}
		})
	}
	for w := range c.books {
		c.books[w].used = false
	}
}
