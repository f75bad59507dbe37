// Package centroids holds the centroids of a search, and which of them have changed.
//
// Say that the last update changed C, and left A and B as they were. C is then moving, and is
// the front. A and B are invariant, and are the back. If B equals A, it loses every tie to A
// and so need not be searched at all: it is a copy, and A is its original.
package centroids

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// Set is centroids of unit length. Only Replace changes it.
type Set struct {
	Dim     int
	Vectors []layout.Vector
	// Front lists the moving centroids and Back the invariant ones, ascending. Neither has the copies.
	Front, Back []int32
	Entries     int // of the listed centroids

	Updates   int32   // counts the calls of Replace
	ChangedIn []int32 // the last of them that changed each centroid

	// KeepCopies has copies listed too, as a ranking beyond the best needs.
	KeepCopies bool
	// original has, for each centroid, the first that equals it. It is nil unless copies are many.
	original []int32
}

// Change is what is known of how a centroid changed in an update.
type Change struct {
	Rise, Fall float32       // the lengths of the parts of the change that can raise and lower a score
	Outgrown   layout.Vector // the entries that a table of maxima may no longer cover
}

// Replace takes centroids over dim terms, of which those in changed differ from the last call's,
// or all if changed is nil. It keeps the slices, and reports whether all must count as new.
func (s *Set) Replace(dim int, vectors []layout.Vector, changed []int32) (allNew bool) {
	k := len(vectors)
	allNew = k != len(s.Vectors) || changed == nil
	if k != len(s.Vectors) {
		s.ChangedIn = make([]int32, k)
	}
	s.Dim = dim
	s.Vectors = vectors
	s.Updates++
	if !s.KeepCopies && (s.original != nil || allNew || 4*len(changed) > k) {
		before := s.original
		s.original = findCopies(vectors)
		allNew = allNew || !slices.Equal(before, s.original)
	}
	for _, c := range changed {
		s.ChangedIn[c] = s.Updates
	}
	for c := 0; allNew && c < k; c++ {
		s.ChangedIn[c] = s.Updates
	}
	s.list()
	return allNew
}

// list sets Front, Back and Entries.
func (s *Set) list() {
	s.Front = s.Front[:0]
	s.Back = s.Back[:0]
	s.Entries = 0
	for c := range int32(len(s.Vectors)) {
		if s.Original(c) != c {
			continue
		}
		s.Entries += len(s.Vectors[c].Terms)
		if s.Moving(c) {
			s.Front = append(s.Front, c)
		} else {
			s.Back = append(s.Back, c)
		}
	}
}

// Moving reports whether the last update changed a centroid.
func (s *Set) Moving(c int32) bool { return s.ChangedIn[c] == s.Updates }

// Listed is the number of centroids that can win.
func (s *Set) Listed() int { return len(s.Front) + len(s.Back) }

// Segment returns Front or Back.
func (s *Set) Segment(segment kernels.Segment) []int32 {
	if segment == kernels.Front {
		return s.Front
	}
	return s.Back
}

// HasCopies reports whether any centroid is left out as a copy.
func (s *Set) HasCopies() bool { return s.original != nil }

// Original returns the listed centroid that equals c.
func (s *Set) Original(c int32) int32 {
	if s.original == nil {
		return c
	}
	return s.original[c]
}

// Gather returns some centroids, in the memory of room.
func (s *Set) Gather(room []layout.Vector, clusters []int32) []layout.Vector {
	room = room[:0]
	for _, c := range clusters {
		room = append(room, s.Vectors[c])
	}
	return room
}

// UsefulLines is the most lines that repay their room in a table over the terms.
// Among many terms, most are so rare that sharing a line hardly loosens it.
func (s *Set) UsefulLines() int { return max(min(2*s.Dim, 1<<14), s.Dim/8) }

// findCopies returns the first of each centroid's equals, or nil if that would
// leave most of them. A copy loses every tie and so need not be searched. Copies
// abound where the data has fewer distinct rows than k.
func findCopies(centroids []layout.Vector) []int32 {
	// If copies are that many, a sample of 64 centroids has them too.
	if step := len(centroids) / 64; step > 1 {
		var sample []layout.Vector
		for c := 0; c < len(centroids) && len(sample) < 64; c += step {
			sample = append(sample, centroids[c])
		}
		if findCopies(sample) == nil {
			return nil
		}
	}
	original, first, copies := make([]int32, len(centroids)), map[uint64]int32{}, 0
	for c, v := range centroids {
		hash := uint64(len(v.Terms))
		for h := range min(len(v.Terms), 8) {
			hash = csr.MixEntry(hash, v.Terms[h], v.Values[h])
		}
		original[c] = int32(c)
		if earlier, seen := first[hash]; !seen {
			first[hash] = int32(c)
		} else if slices.Equal(centroids[earlier].Terms, v.Terms) && slices.Equal(centroids[earlier].Values, v.Values) {
			original[c] = earlier
			copies++
		}
	}
	if 4*copies < len(centroids) {
		return nil
	}
	return original
}
