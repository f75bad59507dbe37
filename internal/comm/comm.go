// Package comm is how the ranks of a job talk. Every function is collective:
// all ranks call it, in the same order. A nil *Group is a job of one rank, so
// that code is written once for both.
package comm

import (
	"errors"
	"slices"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/mem"
)

// Transport sends out[r] to each rank r and returns what each sent here, in
// memory that is aligned for any number and valid until the next call.
type Transport func(out [][]byte) (in [][]byte)

// Group is this process's place among the ranks.
type Group struct {
	rank, size int
	transport  Transport
	sent       int64
}

// New returns the group in which this process has the given rank.
func New(rank, size int, transport Transport) *Group {
	if size == 1 {
		return nil
	}
	return &Group{rank: rank, size: size, transport: transport}
}

// Rank is this process's number, from 0.
func (g *Group) Rank() int {
	if g == nil {
		return 0
	}
	return g.rank
}

// Size is the number of ranks.
func (g *Group) Size() int {
	if g == nil {
		return 1
	}
	return g.size
}

// Sent is the number of bytes that this rank has sent to others.
func (g *Group) Sent() int64 {
	if g == nil {
		return 0
	}
	return g.sent
}

// Exchange sends out[r] to rank r and returns what each rank sent here, valid
// until the next collective call. T must hold no pointers.
func Exchange[T any](g *Group, out [][]T) [][]T {
	if g == nil {
		return out
	}
	messages := make([][]byte, g.size)
	for r, message := range out {
		if r != g.rank {
			messages[r] = mem.Bytes(message)
			g.sent += int64(len(messages[r]))
		}
	}
	in := make([][]T, g.size)
	for r, message := range g.transport(messages) {
		var element T
		if len(message) > 0 {
			in[r] = unsafe.Slice((*T)(unsafe.Pointer(&message[0])), len(message)/int(unsafe.Sizeof(element)))
		}
	}
	in[g.rank] = out[g.rank]
	return in
}

// Share is Exchange with the same message for every rank.
func Share[T any](g *Group, mine []T) [][]T {
	return Exchange(g, slices.Repeat([][]T{mine}, g.Size()))
}

// All returns every rank's elements, in order of rank.
func All[T any](g *Group, mine []T) []T {
	if g == nil {
		return mine
	}
	return slices.Concat(Share(g, mine)...)
}

// Gather is All for rank 0 alone; the others get nothing.
func Gather[T any](g *Group, mine []T) []T {
	if g == nil {
		return mine
	}
	out := make([][]T, g.size)
	out[0] = mine
	return slices.Concat(Exchange(g, out)...)
}

// Sum replaces each value by its sum over the ranks.
func Sum(g *Group, values []int64) []int64 {
	if g == nil {
		return values
	}
	for r, theirs := range Share(g, values) {
		for i := 0; r != g.rank && i < len(values); i++ {
			values[i] += theirs[i]
		}
	}
	return values
}

// Any reports whether the condition holds on some rank.
func Any(g *Group, condition bool) bool {
	return slices.Contains(All(g, []bool{condition}), true)
}

// Place returns the sum of n over the lower ranks, and over all.
func Place(g *Group, n int) (before, total int64) {
	for r, theirs := range All(g, []int64{int64(n)}) {
		if total += theirs; r < g.Rank() {
			before = total
		}
	}
	return before, total
}

// Agree returns, on every rank, the error of the lowest rank that has one.
func Agree(g *Group, err error) error {
	var mine []byte
	if err != nil {
		mine = []byte(err.Error())
	}
	for r, message := range Share(g, mine) {
		if len(message) > 0 && r == g.Rank() {
			return err
		} else if len(message) > 0 {
			return errors.New(string(message))
		}
	}
	return nil
}
