package cluster

import (
	"slices"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/layout"
)

// Partition is the rows' labels and the centroids that follow from them. A
// cluster whose sum is zero keeps the centroid that it had.
type Partition struct {
	*Data
	Labels    []int32 // -1 for a row that is in no cluster
	Centroids []layout.Vector
	Norms     []float64 // of the sums, in units of the heaviest row
	Sizes     []int64   // usable rows

	// OnChange, if not nil, is told of each change to a centroid. Calls
	// with different workers may come at once.
	OnChange func(worker int, cluster int32, change *csr.Change)

	sums    []sum  // on the rank that owns the cluster
	changed []bool // since TakeChanged

	pushed    bool      // see push.go
	pushShare float64   // of the move that is under way
	lifts     []float64 // how much of each norm is due to the push

	// What Undo needs: the labels before MoveTo, and the centroids that it
	// overwrote although they did not come from sums.
	labelsBefore []int32
	replaced     map[int32]layout.Vector

	adders  []adder
	moves   machine.Buckets[int32] // by cluster: a row that joins, or the complement of one that leaves
	gain    atomic.Int64           // of the moves, against the old centroids
	differ  csr.Differ
	message []int32
}

// NewPartition returns k empty clusters.
func NewPartition(d *Data, k int) *Partition {
	n := d.Rows.Rows()
	return &Partition{
		Data: d, Labels: machine.Filled[int32](d.Threads, n, -1), Centroids: make([]layout.Vector, k),
		Norms: make([]float64, k), Sizes: make([]int64, k),
		sums: make([]sum, k), lifts: make([]float64, k), changed: make([]bool, k),
		labelsBefore: machine.Filled[int32](d.Threads, n, -1), replaced: map[int32]layout.Vector{}, adders: make([]adder, d.Threads),
	}
}

// StartOver empties the clusters, and gives them other centroids.
func (p *Partition) StartOver(centroids []layout.Vector) {
	for i := range p.Labels {
		p.Labels[i] = -1
	}
	p.Centroids = centroids
	clear(p.Norms)
	clear(p.Sizes)
	clear(p.sums)
}

// TakeChanged returns the clusters that have changed since the last call, ascending.
func (p *Partition) TakeChanged() []int32 {
	list := []int32{}
	for c, changed := range p.changed {
		if changed {
			list, p.changed[c] = append(list, int32(c)), false
		}
	}
	return list
}

// ChangeAll counts every cluster as changed, for a reader that is new to them.
func (p *Partition) ChangeAll() {
	for c := range p.changed {
		p.changed[c] = true
	}
}

// Freeze frees the memory that only moving rows needs.
func (p *Partition) Freeze() {
	p.OnChange = nil
	p.sums = nil
	p.adders = nil
	p.labelsBefore = nil
	p.moves = machine.Buckets[int32]{}
}

func (p *Partition) owner(c int32) int { return int(c) % p.Group.Size() }

// MoveTo gives the rows new labels. Work follows the rows that move and the
// clusters that they leave and join. It returns the objective that the new labels
// have with the old centroids. Collective.
func (p *Partition) MoveTo(labels []int32) (objective float64) {
	p.EachRange(func(lo, hi int) { copy(p.labelsBefore[lo:hi], p.Labels[lo:hi]) })
	clear(p.replaced)
	before := p.Objective()
	p.gain.Store(0)
	p.moveTo(labels)
	return before + p.Real(ranks.Sum(p.Group, []int64{p.gain.Load()})[0])
}

// moveTo is MoveTo without the notes for Undo. Collective.
func (p *Partition) moveTo(labels []int32) {
	p.groupMoves(labels)
	touched := p.withPushed(p.moves.Used())
	p.pushed = false
	rounds := p.rounds(touched)
	for round := range rounds {
		_, hi := machine.Share(len(p.Centroids), round, rounds)
		n, _ := slices.BinarySearch(touched, int32(hi))
		p.update(touched[:n])
		touched = touched[n:]
	}
}

// update applies the moves of some clusters, on all ranks. Collective.
func (p *Partition) update(touched []int32) {
	var mine, theirs []int32
	for _, c := range touched {
		if p.owner(c) == p.Group.Rank() {
			mine = append(mine, c)
		} else {
			theirs = append(theirs, c)
		}
	}
	received := p.sendDeltas(theirs)
	for c := range received {
		if _, listed := slices.BinarySearch(touched, c); !listed {
			mine = append(mine, c)
		}
	}
	for _, c := range mine {
		p.setAside(c)
		p.changed[c] = true
	}
	p.each(mine, func(a *adder, c int32) {
		a.addDeltas(received[c])
		p.apply(a, c)
	})
	p.shareCentroids(mine)
}

// groupMoves sorts the moves by cluster, and takes over the labels.
func (p *Partition) groupMoves(labels []int32) {
	p.moves.Fill(p.Threads, len(labels), len(p.Centroids), func(sink *machine.Sink[int32], lo, hi int) {
		before := p.Labels[lo:hi]
		for j, to := range labels[lo:hi] {
			from, i := before[j], lo+j
			if from == to || !p.Usable(i) {
				continue
			}
			if from >= 0 {
				sink.Add(from, ^int32(i))
			}
			if to >= 0 {
				sink.Add(to, int32(i))
			}
		}
	})
	p.EachRange(func(lo, hi int) { copy(p.Labels[lo:hi], labels[lo:hi]) })
}

// replace copies a centroid over a cluster's, on one goroutine.
func (p *Partition) replace(c int32, with layout.Vector) {
	if p.OnChange != nil {
		p.OnChange(0, c, p.differ.Compare(p.Terms.Dim(), p.Centroids[c], with))
	}
	copyVector(&p.Centroids[c], with)
}

func (p *Partition) setAside(c int32) {
	if _, have := p.replaced[c]; p.Norms[c] == 0 && !have {
		p.replaced[c] = layout.Vector{Terms: slices.Clone(p.Centroids[c].Terms), Values: slices.Clone(p.Centroids[c].Values)}
	}
}

// Undo returns to the labels and centroids from before the last MoveTo. Collective.
func (p *Partition) Undo() {
	p.moveTo(p.labelsBefore)
	for c, centroid := range p.replaced {
		if p.Norms[c] == 0 {
			p.replace(c, centroid)
		}
	}
	clear(p.replaced)
}

// Objective is the sum of each row's similarity to its own centroid, without any push.
func (p *Partition) Objective() (total float64) {
	for c, norm := range p.Norms {
		total += norm - p.lifts[c]
	}
	return float64(total * p.Heaviest)
}

// CanHave reports whether each label is -1, or one of the clusters for a row that is not empty.
func (p *Partition) CanHave(labels []int32) bool {
	for i, label := range labels {
		if label < -1 || int(label) >= len(p.Centroids) || label >= 0 && p.Rows.Peaks[i] == 0 {
			return false
		}
	}
	return true
}

// Members counts the usable rows of all ranks that are in a cluster.
func (p *Partition) Members() (n int64) {
	for _, size := range p.Sizes {
		n += size
	}
	return n
}

// Labelled reports whether some cluster has a usable row. Until then, all centroids are given ones.
func (p *Partition) Labelled() bool { return p.Empty() < len(p.Sizes) }

// Fingerprint is a hash of all that the centroids follow from. Collective.
func (p *Partition) Fingerprint() uint64 {
	hash, _ := p.Sum(func(lo, hi int) (hash, _ int64) {
		for i := lo; i < hi; i++ {
			hash += int64(p.Random(machine.Mix(0, uint64(p.Labels[i])), i))
		}
		return hash, 0
	})
	for c, kept := range p.Centroids {
		if p.Norms[c] > 0 {
			continue
		}
		for h, term := range kept.Terms {
			hash += int64(csr.MixEntry(machine.Mix(0, uint64(c)), term, kept.Values[h]))
		}
	}
	return uint64(hash)
}
