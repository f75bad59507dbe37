package cluster

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// TakeCentroids gives the first clusters of a new partition some centroids, in the caller's columns.
func (p *Partition) TakeCentroids(centroids *csr.Matrix) {
	var unit csr.Unit
	unit.Scale(centroids, false, p.Threads)
	p.Terms.Rename(&unit.Matrix, p.Threads)
	for c := range unit.Rows() {
		p.Centroids[c] = unit.Vector(c)
	}
}

// Export returns the centroids in the caller's columns, ascending.
func (p *Partition) Export() *csr.Matrix {
	m := &csr.Matrix{Cols: p.cols, Offsets: make([]int64, len(p.Centroids)+1)}
	for c, centroid := range p.Centroids {
		m.Offsets[c+1] = m.Offsets[c] + int64(len(centroid.Terms))
	}
	size := m.Offsets[len(p.Centroids)]
	m.Indices, m.Values = machine.Uncleared[int32](int(size)), machine.Uncleared[float32](int(size))
	sorters := make([]csr.Sorter, p.Threads)
	machine.For(p.Threads, len(p.Centroids), 1+len(p.Centroids)/(256*p.Threads), func(w, lo, hi int) {
		for c := lo; c < hi; c++ {
			cols, values := m.Row(c)
			for h, term := range p.Centroids[c].Terms {
				cols[h] = p.Terms.Columns[term]
			}
			copy(values, p.Centroids[c].Values)
			sorters[w].Sort(cols, values)
		}
	})
	return m
}

// Kept encodes the centroids that do not follow from the labels, because their
// sums are zero.
func (p *Partition) Kept() (kept []int32) {
	for c, norm := range p.Norms {
		if norm == 0 {
			kept = appendVector(append(kept, int32(c)), p.Centroids[c])
		}
	}
	return kept
}

// RestoreKept takes in what Kept returned, and reports whether it is sound.
func (p *Partition) RestoreKept(kept []int32) (ok bool) {
	for len(kept) > 0 {
		if len(kept) < 2 || uint(kept[0]) >= uint(len(p.Centroids)) || uint(kept[1]) > uint(len(kept)-2)/2 {
			return false
		}
		centroid := &p.Centroids[kept[0]]
		kept = takeVector(centroid, kept[1:])
		for h, term := range centroid.Terms {
			if term < 1 || int(term) >= p.Terms.Dim() || !(math.Abs(float64(centroid.Values[h])) <= 1) {
				return false
			}
		}
	}
	return true
}

// appendVector adds a vector to a message: its length, terms and values.
func appendVector(message []int32, v layout.Vector) []int32 {
	return append(append(append(message, int32(len(v.Terms))), v.Terms...), bitsOf(v.Values)...)
}

func bitsOf(values []float32) []int32 {
	return unsafe.Slice((*int32)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}

// readVector returns the first vector of a message, in the message's memory, and the rest.
func readVector(message []int32) (v layout.Vector, rest []int32) {
	n := int(message[0])
	values := unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(message[1+n:]))), n)
	return layout.Vector{Terms: message[1 : 1+n], Values: values}, message[1+2*n:]
}

// takeVector is readVector that copies into v's memory.
func takeVector(v *layout.Vector, message []int32) (rest []int32) {
	from, rest := readVector(message)
	copyVector(v, from)
	return rest
}

func copyVector(to *layout.Vector, from layout.Vector) {
	to.Terms = refit(to.Terms, len(from.Terms))
	to.Values = refit(to.Values, len(from.Terms))
	copy(to.Terms, from.Terms)
	copy(to.Values, from.Values)
}

// refit returns s cut or extended to n elements, in its own memory unless that is
// too small or wastefully large. What grew once gets room to grow again.
func refit[T int16 | int32 | float32](s []T, n int) []T {
	if n <= cap(s) && cap(s) <= n+n/6+16 {
		return s[:n]
	}
	room := n
	if len(s) > 0 && n > len(s) {
		room += n / 64
	}
	machine.Allocating(4 * room)
	return append(slices.Grow([]T{}, room), s[:min(n, len(s))]...)[:n] // The allocator rounds it further up.
}
