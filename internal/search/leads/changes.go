package leads

import (
	"math"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/search/centroids"
	"github.com/sivf-go/kmeans/internal/search/query"
	"github.com/sivf-go/kmeans/layout"
)

// Changes is how the centroids changed in an update, as far as Note was told.
type Changes struct {
	set    *centroids.Set // nil unless it is watching
	engine query.Engine
	signed bool

	wanted   bool    // the next update is likely to be small enough for notes to pay
	faint    float32 // changes up to this size are not noted one by one
	books    []notebook
	clusters []noted

	// Close sums the notes up in these.
	known    bool            // each moving centroid was noted just once
	table    *layout.Changes // the first notebook's, with the others merged in
	byLength float32         // the longest rise of any centroid, plus the longest fall
}

// noted is the change of one centroid. It counts only if there was just one note.
type noted struct {
	notes  int
	change centroids.Change
}

// groupOf returns a cluster's group in the table of changes.
func groupOf(cluster int32) uint8 { return uint8(cluster) % layout.Groups }

// Watch readies c to be told of changes to the k centroids of a set. signed says that rows
// or centroids may have negative values.
func (c *Changes) Watch(set *centroids.Set, engine query.Engine, k int, signed bool) {
	*c = Changes{set: set, engine: engine, signed: signed, books: make([]notebook, engine.Threads), clusters: make([]noted, k)}
}

// Watching reports whether Watch has been called.
func (c *Changes) Watching() bool { return c.set != nil }

// Expect says whether the next update is to be noted, and up to which size its changes are faint.
func (c *Changes) Expect(wanted bool, faint float32) {
	c.wanted = wanted
	c.faint = faint
}

// Wanted reports whether the next update is to be noted.
func (c *Changes) Wanted() bool { return c.wanted }

// Known reports whether the last update was noted in full, so that rows have a drift.
func (c *Changes) Known() bool { return c.known }

// Note takes in how a centroid has changed. Calls for different workers and clusters may come at once.
func (c *Changes) Note(worker int, cluster int32, how *csr.Change) {
	if !c.wanted {
		return
	}
	entry := &c.clusters[cluster]
	entry.notes++
	if how.Scale == 0 {
		entry.notes++ // A centroid that is noted twice counts as unknown.
		return
	}
	book := c.openBook(worker)
	book.sift(how, c.faint)
	machine.Must(book.table.Enter(int(groupOf(cluster)), book.change, c.signed))

	unnoted := float64(len(how.Scaled.Terms)+len(how.Terms)) * float64(c.faint) * float64(c.faint)
	squares := [2]float64{unnoted, unnoted} // of rises and of falls
	for _, change := range book.change.Values {
		squares[isNegative(change)] += float64(change) * float64(change)
	}
	if c.signed { // A negative value of a row turns a fall into a rise.
		squares[0] += squares[1]
		squares[1] = squares[0]
	}
	entry.change = centroids.Change{
		Rise:     float32(math.Sqrt(squares[0])),
		Fall:     float32(math.Sqrt(squares[1])),
		Outgrown: layout.Vector{Terms: append([]int32(nil), book.outgrown.Terms...), Values: append([]float32(nil), book.outgrown.Values...)},
	}
}

func (c *Changes) openBook(worker int) *notebook {
	book, caches := &c.books[worker], c.engine.Caches
	if book.table == nil {
		var err error
		book.table, err = layout.NewChanges(min(caches.MaximaLines(c.set.UsefulLines()), caches.MaximaLines(math.MaxInt)/2))
		machine.Must(err)
	}
	if !book.used {
		book.table.Reset(c.faint)
		book.used = true
	}
	return book
}

// Of returns a centroid's change in the update that is not yet closed, or nil if that is not known.
func (c *Changes) Of(cluster int32) *centroids.Change {
	if !c.wanted || c.clusters[cluster].notes != 1 {
		return nil
	}
	return &c.clusters[cluster].change
}

// Close sums up the notes, once the set has the new centroids. With allNew, the notes count for nothing.
func (c *Changes) Close(allNew bool) {
	if !c.Watching() {
		return
	}
	c.known = c.wanted && !allNew
	var rise, fall float32
	for _, cluster := range c.set.Front {
		change := c.Of(cluster)
		if change == nil {
			c.known = false
			break
		}
		rise = max(rise, change.Rise)
		fall = max(fall, change.Fall)
	}
	c.byLength = rise + fall
	if c.known {
		c.mergeBooks()
	}
	for cluster := range c.clusters {
		if c.set.Moving(int32(cluster)) {
			c.clusters[cluster] = noted{}
		}
	}
	for w := range c.books {
		c.books[w].used = false
	}
}

// mergeBooks sets the table.
func (c *Changes) mergeBooks() {
	c.table = c.openBook(0).table
	threads := c.engine.Threads
	machine.For(threads, threads, 1, func(_, part, _ int) {
		for w := 1; w < len(c.books); w++ {
			if c.books[w].used {
				machine.Must(c.table.Merge(c.books[w].table, part, threads))
			}
		}
	})
}
