// Package census counts, at the end of a fit, in how many of a cluster's rows a term occurs. It also picks the rows that show a cluster.
//
// A centroid cannot tell. A rare word that is strong in 17 of 300 rows may weigh as much there as a
// plain word that is in 150, and only the second is fit to name the cluster.
package census

import (
	"cmp"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/layout"
)

// strongTerms of each centroid are counted.
const strongTerms = 24

// Census is the counts that a model has a use for.
type Census struct {
	Strong  [][]store.Keyword  // the strongest columns of each centroid, in no order
	Common  []store.CommonWord // by falling rows
	Typical [][]int32          // the rows of this rank that are examples of each cluster
}

// count is the rows of a cluster that have a term.
type count struct {
	cluster, term int32
	rows          int64
}

// taker is the state of one call of Take.
type taker struct {
	*cluster.Data
	centroids []layout.Vector
	common    int32 // the terms below it are
	members   machine.Buckets[int32]
	workers   []worker
}

type worker struct {
	rows     []int32 // of each term; all zero between clusters
	touched  []int32
	sketcher csr.Sketcher
	strong   []count
	homes    [][]count // of each common term: the clusters with the most rows
	bars     []int32   // of each common term: the rows that a cluster needs to be among the term's homes
	fetched  int32     // keeps the compiler from dropping the reads of fetch
	_        machine.Padding
}

// Take counts the rows under some labels, which may be other than the labels that the centroids came from. Collective.
func Take(d *cluster.Data, centroids []layout.Vector, labels []int32, similarities []float32) *Census {
	t := &taker{Data: d, centroids: centroids, common: 1, workers: make([]worker, d.Threads)}
	for int(t.common) < len(d.Terms.Rows) && store.IsCommon(d.Terms.Rows[t.common], d.Total) {
		t.common++
	}
	t.members.Fill(d.Threads, len(labels), len(centroids), func(sink *machine.Sink[int32], lo, hi int) {
		for i := lo; i < hi; i++ {
			if labels[i] >= 0 {
				sink.Add(labels[i], int32(i))
			}
		}
	})
	rounds := min(1+int(d.Entries)/d.Group.Size()/cluster.RoundEntries, len(centroids))
	if d.Group.Size() == 1 {
		rounds = 1
	}
	for round := range rounds {
		first, end := machine.Share(len(centroids), round, rounds)
		t.countClusters(first, end)
	}
	census := t.gather()
	census.Typical = t.typical(similarities)
	return census
}

// worker returns one of the workers, ready to count.
func (t *taker) worker(id int) *worker {
	w := &t.workers[id]
	if w.rows == nil {
		w.rows = machine.Zeros[int32](t.Scratch, id, t.Terms.Dim())
		w.bars = make([]int32, t.common)
		w.homes = make([][]count, t.common)
	}
	return w
}

func (t *taker) owner(c int) int { return c % t.Group.Size() }

// countClusters has each of a range of clusters counted by the rank that owns it. Collective.
func (t *taker) countClusters(first, end int) {
	received := t.exchange(first, end)
	machine.For(t.Threads, end-first, 1+(end-first)/(64*t.Threads), func(worker, lo, hi int) {
		w := t.worker(worker)
		for c := first + lo; c < first+hi; c++ {
			if t.owner(c) != t.Group.Rank() {
				continue
			}
			w.addRows(&t.Rows, t.members.Of(int32(c)))
			for _, theirs := range received[int32(c)] {
				w.add(theirs.term, int32(theirs.rows))
			}
			w.noteStrong(int32(c), t.centroids[c])
			w.drain(int32(c), func(n count) {
				if n.term < t.common && n.rows >= int64(w.bars[n.term]) {
					w.noteHome(n)
				}
			})
		}
	})
}

// exchange sends this rank's counts of the others' clusters, and returns theirs of its own. Collective.
func (t *taker) exchange(first, end int) map[int32][]count {
	out, w := make([][]count, t.Group.Size()), t.worker(0)
	for c := first; c < end; c++ {
		if owner := t.owner(c); owner != t.Group.Rank() {
			w.addRows(&t.Rows, t.members.Of(int32(c)))
			w.drain(int32(c), func(n count) { out[owner] = append(out[owner], n) })
		}
	}
	in := ranks.Exchange(t.Group, out)
	received := map[int32][]count{}
	for _, n := range slices.Concat(in...) {
		received[n.cluster] = append(received[n.cluster], n)
	}
	return received
}

func (w *worker) add(term, rows int32) {
	if w.rows[term] == 0 {
		w.touched = append(w.touched, term)
	}
	w.rows[term] += rows
}

// addRows does not branch on whether a term is new, which would mispredict.
func (w *worker) addRows(m *csr.Unit, members []int32) {
	for some := range slices.Chunk(members, 32) {
		w.fetch(m, some)
		for _, i := range some {
			terms, _ := m.Row(int(i))
			n, rows := len(w.touched), w.rows
			touched := slices.Grow(w.touched, len(terms))[:n+len(terms)]
			for _, term := range terms {
				touched[n] = term
				n += int(uint32(rows[term]-1) >> 31)
				rows[term]++
			}
			w.touched = touched[:n]
		}
	}
}

// fetch reads from some rows, which lie far apart. In a loop that does nothing else, the misses overlap.
func (w *worker) fetch(m *csr.Unit, members []int32) {
	for _, i := range members {
		first, last := m.Offsets[i], m.Offsets[i+1]-1
		w.fetched ^= m.Indices[first] ^ m.Indices[min(first+16, last)] ^ m.Indices[last]
	}
}

func (w *worker) noteStrong(c int32, centroid layout.Vector) {
	var terms [strongTerms]int32
	var values [strongTerms]float32
	n := min(strongTerms, len(centroid.Terms))
	w.sketcher.Sketch(layout.Vector{Terms: terms[:n], Values: values[:n]}, centroid)
	for _, term := range terms[:n] {
		w.strong = append(w.strong, count{c, term, int64(w.rows[term])})
	}
}

// noteHome offers a count. The worker's clusters ascend, so a later cluster must have more rows to take its place.
func (w *worker) noteHome(n count) {
	homes := offer(w.homes[n.term], n)
	w.homes[n.term] = homes
	if len(homes) == store.HomesOfWord {
		w.bars[n.term] = int32(homes[len(homes)-1].rows) + 1
	}
}

// drain visits the counts of a cluster, and clears them.
func (w *worker) drain(c int32, visit func(count)) {
	for _, term := range w.touched {
		visit(count{c, term, int64(w.rows[term])})
		w.rows[term] = 0
	}
	w.touched = w.touched[:0]
}

func mostRowsFirst(a, b count) int {
	if a.rows != b.rows {
		return cmp.Compare(b.rows, a.rows)
	}
	return cmp.Compare(a.cluster, b.cluster)
}

// offer enters a count among a term's highest.
func offer(homes []count, n count) []count {
	if len(homes) == store.HomesOfWord && mostRowsFirst(n, homes[len(homes)-1]) > 0 {
		return homes
	}
	at, _ := slices.BinarySearchFunc(homes, n, mostRowsFirst)
	return slices.Insert(homes[:min(len(homes), store.HomesOfWord-1)], at, n)
}

// gather puts together what the workers of all ranks have found. Collective.
func (t *taker) gather() *Census {
	var strong []count
	for w := range t.workers {
		strong = append(strong, t.workers[w].strong...)
	}
	own := make([][]count, t.common)
	machine.For(t.Threads, len(own), 64, func(_, lo, hi int) {
		for w := range t.workers {
			for term := lo; term < min(hi, len(t.workers[w].homes)); term++ {
				for _, n := range t.workers[w].homes[term] {
					own[term] = offer(own[term], n)
				}
			}
		}
	})
	found := slices.Concat(own...)
	strong = ranks.All(t.Group, strong)
	found = ranks.All(t.Group, found)
	census := &Census{Strong: make([][]store.Keyword, len(t.centroids))}
	for _, n := range strong {
		census.Strong[n.cluster] = append(census.Strong[n.cluster], store.Keyword{Column: t.Terms.Columns[n.term], Rows: n.rows})
	}
	homes := make([][]count, t.common)
	for _, n := range found {
		homes[n.term] = offer(homes[n.term], n)
	}
	for term := int32(1); term < t.common; term++ {
		word := store.CommonWord{Column: t.Terms.Columns[term], Rows: t.Terms.Rows[term]}
		for _, n := range homes[term] {
			word.Homes = append(word.Homes, store.Count{int64(n.cluster), n.rows})
		}
		census.Common = append(census.Common, word)
	}
	return census
}
