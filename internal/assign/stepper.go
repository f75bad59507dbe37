package assign

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/score"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/layout"
)

// Stepper is a Searcher for a loop outside this module. It is given all centroids
// at each step, and works out for itself which have changed, and how.
type Stepper struct {
	config   search.Config
	rows     csr.Unit
	terms    *csr.Terms
	searcher *search.Searcher // nil before the first step, and after a cancelled one
	labels   []int32

	lastGiven []layout.Vector // the centroids of the last step, as they came
	centroids []layout.Vector // the same at unit length, in the terms of the rows
	intakes   []intake
}

// intake is one worker's scratch for taking in centroids.
type intake struct {
	differ csr.Differ
	before layout.Vector
	_      machine.Padding
}

// NewStepper scales the rows. With inPlace it takes over their memory.
func NewStepper(rows *csr.Matrix, inPlace bool, config search.Config) (*Stepper, error) {
	if err := rows.CheckOn(config.Threads); err != nil {
		return nil, err
	}
	s := &Stepper{config: config, labels: slices.Repeat([]int32{-1}, rows.Rows()), intakes: make([]intake, config.Threads)}
	s.rows.Scale(rows, inPlace, config.Threads)
	s.terms = csr.NewTerms(s.rows.Cols, csr.CountColumns(&s.rows.Matrix, config.Threads))
	s.terms.Rename(&s.rows.Matrix, config.Threads)
	return s, nil
}

// Step finds each row's best centroid. It returns the labels in its own memory,
// and how many differ from the last step's.
func (s *Stepper) Step(ctx context.Context, centroids *csr.Matrix) (labels []int32, moved int, err error) {
	if err := checkCentroids(centroids, s.config.Algorithm); err != nil {
		return nil, 0, err
	}
	afresh := s.searcher == nil || centroids.Rows() != len(s.centroids)
	changed, measured, err := s.findChanged(centroids, afresh)
	if err != nil {
		return nil, 0, err
	}
	if afresh {
		s.begin(centroids.Rows())
	}
	machine.For(s.config.Threads, len(changed), 1+len(changed)/(64*s.config.Threads), func(w, lo, hi int) {
		for _, c := range changed[lo:hi] {
			s.takeIn(w, c, measured[c])
			overwrite(&s.lastGiven[c], centroids.Vector(int(c)))
		}
	})
	s.searcher.Set(s.terms.Dim(), s.centroids, changed)
	s.searcher.Search(ctx)
	if ctx.Err() != nil {
		s.searcher = nil
		return nil, 0, ctx.Err()
	}
	for _, i := range s.searcher.Report().Searched {
		if label, _ := s.searcher.Best(int(i)); label != s.labels[i] {
			s.labels[i] = label
			moved++
		}
	}
	return s.labels, moved, nil
}

func (s *Stepper) begin(k int) {
	s.lastGiven = make([]layout.Vector, k)
	s.centroids = make([]layout.Vector, k)
	s.searcher = search.NewSearcher(s.config, search.Thrifty)
	s.searcher.Watch(k, s.rows.Signed)
	s.searcher.Reset(&s.rows, nil)
}

// findChanged lists the centroids that differ from the last step's, or all, and measures them.
func (s *Stepper) findChanged(centroids *csr.Matrix, all bool) ([]int32, []given, error) {
	k := centroids.Rows()
	differs, measured, faults := make([]bool, k), make([]given, k), make([]error, k)
	machine.For(s.config.Threads, k, 1+k/(16*s.config.Threads), func(_, lo, hi int) {
		for c := lo; c < hi; c++ {
			differs[c] = all || !sameBits(s.lastGiven[c], centroids.Vector(c))
			if differs[c] {
				measured[c], faults[c] = measure(centroids, int32(c))
			}
		}
	})
	changed := []int32{}
	for c := range k {
		if differs[c] {
			changed = append(changed, int32(c))
		}
	}
	return changed, measured, cmp.Or(faults...)
}

func sameBits(a, b layout.Vector) bool {
	return bytes.Equal(machine.Bytes(a.Values), machine.Bytes(b.Values)) && bytes.Equal(machine.Bytes(a.Terms), machine.Bytes(b.Terms))
}

// takeIn replaces a centroid, and tells the index how it has changed. Columns
// that no row has count towards its length, and are then left out.
func (s *Stepper) takeIn(worker int, c int32, unit given) {
	in, centroid, noting := &s.intakes[worker], &s.centroids[c], s.searcher.WantsNotes()
	if noting {
		overwrite(&in.before, *centroid)
	}
	terms, values, n := machine.Reuse(centroid.Terms, len(unit.Terms)), machine.Reuse(centroid.Values, len(unit.Terms)), 0
	for h, col := range unit.Terms {
		terms[n], values[n] = s.terms.Of(col), unit.value(h)
		if terms[n] != 0 {
			n++
		}
	}
	centroid.Terms, centroid.Values = terms[:n], values[:n]
	if noting {
		s.searcher.Note(worker, c, in.differ.Compare(s.terms.Dim(), in.before, *centroid))
	}
}

func overwrite(v *layout.Vector, with layout.Vector) {
	v.Terms = append(v.Terms[:0], with.Terms...)
	v.Values = append(v.Values[:0], with.Values...)
}

// Similarities returns each row's similarity to its centroid in the last step,
// or nil if that did not finish.
func (s *Stepper) Similarities() []float32 {
	if s.searcher == nil {
		return nil
	}
	similarities := make([]float32, len(s.labels))
	scorer := score.Scorer{Kernels: s.config.Kernels, Threads: s.config.Threads}
	scorer.Labels(&s.rows, s.terms.Dim(), s.centroids, s.labels, similarities)
	return similarities
}
