package start

import "github.com/sivf-go/kmeans/internal/machine"

// sample is a maker on some of another's rows.
type sample struct {
	maker
	partial bool
	places  []int32 // of its rows among the other's, if it is partial
}

// isPartial reports whether n rows are few enough for a sample to pay: at most half of all.
func (m maker) isPartial(n float64) bool { return 2*n <= float64(m.UsableRows) }

// sample returns about n rows, or all unless that is partial. Collective.
func (m maker) sample(n float64) sample {
	s := sample{maker: m, partial: m.isPartial(n)}
	if s.partial {
		s.Data, s.places = m.Sample(n, m.stream(sampling))
	}
	return s
}

// toWhole returns labels for all n rows, with -1 for those outside the sample.
func (s sample) toWhole(labels []int32, n int) []int32 {
	if !s.partial {
		return labels
	}
	whole := machine.Filled[int32](s.Threads, n, -1)
	for j, i := range s.places {
		whole[i] = labels[j]
	}
	return whole
}

// fromWhole returns the labels of a partial sample's rows.
func (s sample) fromWhole(whole []int32) []int32 {
	labels := make([]int32, len(s.places))
	for j, i := range s.places {
		labels[j] = whole[i]
	}
	return labels
}
