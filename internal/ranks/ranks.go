// Package ranks is how the ranks of a job talk. A collective function waits for the other
// ranks, so all must call it, in the same order; docs/architecture.md has the rules for that.
// A nil *Group is a job of one rank, so that code is written once for both.
package ranks

import (
	"encoding/binary"
	"errors"
	"slices"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Transport connects the processes of a job; see sivf.Ranks.
type Transport interface {
	Rank() int
	Size() int
	// Exchange sends a message to each rank, and returns theirs. Collective.
	Exchange(out [][]byte) (in [][]byte)
}

// Group is this process's place among the ranks. It is a Transport that counts what it sends.
type Group struct {
	rank, size int
	transport  Transport
	sent       int64
}

// New returns the group of a transport, which may be nil.
func New(transport Transport) *Group {
	if transport == nil || transport.Size() <= 1 {
		return nil
	}
	return &Group{rank: transport.Rank(), size: transport.Size(), transport: transport}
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

// Exchange passes messages to the transport, and returns the answers aligned for any number. Collective.
func (g *Group) Exchange(out [][]byte) [][]byte {
	for _, message := range out {
		g.sent += int64(len(message))
	}
	in := g.transport.Exchange(out)
	for r, message := range in {
		if uintptr(unsafe.Pointer(unsafe.SliceData(message)))%8 != 0 {
			in[r] = append(machine.Aligned[byte](len(message))[:0], message...)
		}
	}
	return in
}

// Exchange sends out[r] to rank r and returns what each rank sent here, valid
// until the next collective call. T must hold no pointers. Collective.
func Exchange[T any](g *Group, out [][]T) [][]T {
	if g == nil {
		return out
	}
	messages := make([][]byte, g.size)
	for r, message := range out {
		if r != g.rank {
			messages[r] = machine.Bytes(message)
		}
	}
	in := make([][]T, g.size)
	for r, message := range g.Exchange(messages) {
		var element T
		if len(message) > 0 {
			in[r] = unsafe.Slice((*T)(unsafe.Pointer(&message[0])), len(message)/int(unsafe.Sizeof(element)))
		}
	}
	in[g.rank] = out[g.rank]
	return in
}

// Share is Exchange with the same message for every rank. Collective.
func Share[T any](g *Group, mine []T) [][]T {
	return Exchange(g, slices.Repeat([][]T{mine}, g.Size()))
}

// All returns every rank's elements, in order of rank. Collective.
func All[T any](g *Group, mine []T) []T {
	if g == nil {
		return mine
	}
	return slices.Concat(Share(g, mine)...)
}

// Gather is All for rank 0 alone; the others get nothing. Collective.
func Gather[T any](g *Group, mine []T) []T {
	if g == nil {
		return mine
	}
	out := make([][]T, g.size)
	out[0] = mine
	return slices.Concat(Exchange(g, out)...)
}

// Sum replaces each value by its sum over the ranks. Collective.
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

// Any reports whether the condition holds on some rank. Collective.
func Any(g *Group, condition bool) bool {
	return slices.Contains(All(g, []bool{condition}), true)
}

// Place returns the sum of n over the lower ranks, and over all. Collective.
func Place(g *Group, n int) (before, total int64) {
	for r, theirs := range All(g, []int64{int64(n)}) {
		total += theirs
		if r < g.Rank() {
			before = total
		}
	}
	return before, total
}

// Agree returns, on every rank, the error of the lowest rank that has one. Collective.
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

// AllStrings is All for strings. Collective.
func AllStrings(g *Group, mine []string) []string { return viaBytes(g, mine, All[byte]) }

// GatherStrings is Gather for strings. Collective.
func GatherStrings(g *Group, mine []string) []string { return viaBytes(g, mine, Gather[byte]) }

func viaBytes(g *Group, mine []string, collect func(*Group, []byte) []byte) (all []string) {
	if g == nil {
		return mine
	}
	var message []byte
	for _, text := range mine {
		message = append(binary.AppendUvarint(message, uint64(len(text))), text...)
	}
	for message = collect(g, message); len(message) > 0; {
		length, n := binary.Uvarint(message)
		all, message = append(all, string(message[n:][:length])), message[n+int(length):]
	}
	return all
}
