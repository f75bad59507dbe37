package cluster

import (
	"cmp"
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
)

// This file shares the moves of an update out among the workers.

// leastInPiece is the fewest moves that repay a piece of their own.
const leastInPiece = 1 << 13

// each calls body with an adder that holds this rank's changes to the cluster.
func (p *Partition) each(list []int32, body func(a *adder, c int32)) {
	if len(list) < 32*p.summers() { // The largest come first, so that no worker is left alone with one.
		rowLength := len(p.Rows.Values)/max(p.Rows.Rows(), 1) + 1
		work := func(c int32) int { return rowLength*len(p.moves.Of(c)) + len(p.Centroids[c].Terms) }
		list = slices.SortedFunc(slices.Values(list), func(a, b int32) int { return cmp.Compare(work(b), work(a)) })
	}
	summed := p.sumInPieces(list)
	machine.For(p.summers(), len(list), len(list)/(64*p.summers())+1, func(w, lo, hi int) {
		for _, c := range list[lo:hi] {
			a := p.emptyAdder(w)
			if pieces, isSummed := summed[c]; isSummed {
				a.addDeltas(pieces)
			} else {
				a.addMoves(p.Data, p.moves.Of(c))
			}
			body(a, c)
		}
	})
}

// sumInPieces sums the moves of the clusters that have far more than a worker's share. Sums are integers, so pieces can be added in any order.
func (p *Partition) sumInPieces(list []int32) (summed map[int32][][]delta) {
	type piece struct {
		cluster int32
		moves   []int32
		sum     []delta
	}
	var pieces []piece
	share := max(p.moves.Len()/p.summers(), leastInPiece)
	for _, c := range list {
		moves := p.moves.Of(c)
		if 2*len(moves) <= 3*share {
			continue
		}
		for some := range slices.Chunk(moves, share/2) {
			pieces = append(pieces, piece{cluster: c, moves: some})
		}
	}
	machine.For(p.summers(), len(pieces), 1, func(w, at, _ int) {
		a := p.emptyAdder(w)
		a.addMoves(p.Data, pieces[at].moves)
		pieces[at].sum = a.drain(make([]delta, 0, len(a.touched)+1), pieces[at].cluster)
	})
	summed = map[int32][][]delta{}
	for _, done := range pieces {
		summed[done.cluster] = append(summed[done.cluster], done.sum)
	}
	return summed
}

// emptyAdder returns a worker's adder, ready for a cluster.
func (p *Partition) emptyAdder(worker int) *adder {
	a := &p.adders[worker]
	a.worker, a.touched = worker, a.touched[:0]
	a.amounts = machine.Zeros[int64](p.Scratch, worker, p.Terms.Dim())
	if a.marks == nil {
		a.marks = make([]uint8, p.Terms.Dim())
	}
	return a
}

func (a *adder) addMoves(d *Data, moves []int32) {
	for some := range slices.Chunk(moves, 32) {
		a.fetch(d, some)
		for _, move := range some {
			i, sign := rowOf(move), int64(move>>31|1)
			a.add(0, sign)
			a.addRow(d, i, float64(sign)*d.Weight(i)*d.one)
		}
	}
}

func (a *adder) addDeltas(runs [][]delta) {
	for _, run := range runs {
		for _, d := range run {
			a.add(d.term, d.amount)
		}
	}
}

// drain appends a cluster's amounts, and leaves the adder zero. The count goes even if it is zero: an owner must learn that rows moved.
func (a *adder) drain(out []delta, c int32) []delta {
	out = append(out, delta{c, 0, a.amounts[0]})
	a.amounts[0] = 0
	for _, term := range a.touched {
		if amount := a.amounts[term]; amount != 0 {
			out = append(out, delta{c, term, amount})
			a.amounts[term] = 0
		}
	}
	return out
}
