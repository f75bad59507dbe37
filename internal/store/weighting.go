package store

import (
	"math"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Weighting names a way to turn counts into the values that are clustered.
type Weighting string

// The weightings.
const (
	Unweighted Weighting = "none"
	TFIDF      Weighting = "tfidf"   // (1 + ln count) × idf, or count × idf unless the space is sublinear
	Topical    Weighting = "topical" // √count × idf²
)

// Weighting returns how the space weighs counts.
func (s *Space) Weighting() Weighting {
	switch {
	case s.IDF == nil:
		return Unweighted
	case s.Topical:
		return Topical
	}
	return TFIDF
}

// SetWeighting gives the space a weighting. sublinear counts only for tf-idf, and
// idf is left out if the weighting needs none.
func (s *Space) SetWeighting(weighting Weighting, sublinear bool, idf []float64) {
	s.Topical = weighting == Topical
	s.Sublinear = weighting == TFIDF && sublinear
	s.IDF = idf
	if weighting == Unweighted {
		s.IDF = nil
	}
}

// SmoothIDF returns scikit-learn's idf, ln((1+rows)/(1+frequency)) + 1, of each column.
func SmoothIDF(rows int64, frequencies []int64) []float64 {
	idf := make([]float64, len(frequencies))
	var ofRare [256]float64 // Most columns are in few rows.
	for col, frequency := range frequencies {
		isRare := frequency < int64(len(ofRare))
		if isRare && ofRare[frequency] != 0 {
			idf[col] = ofRare[frequency]
			continue
		}
		idf[col] = machine.Log(float64(1+rows)/float64(1+frequency)) + 1
		if isRare {
			ofRare[frequency] = idf[col]
		}
	}
	return idf
}

// Weigh applies the space's weighting to m, in place. A row must have each column only once.
func (s *Space) Weigh(m *csr.Matrix, threads int) {
	if s.IDF == nil {
		return
	}
	var common [64]float64 // Most values are small counts.
	for n := range common {
		common[n] = s.tf(float64(n))
	}
	machine.For(threads, len(m.Values), 1<<16, func(_, lo, hi int) {
		for h := lo; h < hi; h++ {
			count := float64(m.Values[h])
			small := int(count) & 63
			tf := common[small]
			if float64(small) != count {
				tf = s.tf(count)
			}
			m.Values[h] = s.timesIDF(tf, m.Indices[h])
		}
	})
}

// Weighed returns what Weigh makes of one value.
func (s *Space) Weighed(count float32, col int32) float32 {
	if s.IDF == nil {
		return count
	}
	return s.timesIDF(s.tf(float64(count)), col)
}

// tf damps a count, and keeps its sign.
func (s *Space) tf(count float64) float64 {
	switch magnitude := math.Abs(count); {
	case s.Topical:
		return math.Copysign(math.Sqrt(magnitude), count)
	case s.Sublinear && magnitude > 1: // Below that, 1 + ln would turn negative.
		return math.Copysign(1+machine.Log(magnitude), count)
	}
	return count
}

func (s *Space) timesIDF(tf float64, col int32) float32 {
	value := tf * s.IDF[col]
	if s.Topical {
		value *= s.IDF[col]
	}
	if math.Abs(value) > math.MaxFloat32 {
		value = math.Copysign(math.MaxFloat32, value)
	}
	return float32(value)
}
