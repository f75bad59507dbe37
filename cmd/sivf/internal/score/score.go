// Package score compares a clustering with known classes.
package score

import "math"

// Scores are from 0 to 1, higher being better; ARI can be negative.
type Scores struct {
	NMI    float64 `json:"nmi"` // normalised by the arithmetic mean of the entropies
	ARI    float64 `json:"ari"`
	Purity float64 `json:"purity"`
}

// tally numbers distinct values in order of appearance, so that sums over them repeat.
type tally[K comparable] struct {
	index  map[K]int
	keys   []K
	counts []float64
}

func (t *tally[K]) add(key K) int {
	at, known := t.index[key]
	if !known {
		if t.index == nil {
			t.index = map[K]int{}
		}
		at = len(t.keys)
		t.index[key], t.keys, t.counts = at, append(t.keys, key), append(t.counts, 0)
	}
	t.counts[at]++
	return at
}

// measures returns the entropy of the counts, and the pairs of rows within them.
func (t *tally[K]) measures(n float64) (entropy, pairs float64) {
	for _, count := range t.counts {
		entropy -= count / n * math.Log(count/n)
		pairs += count * (count - 1) / 2
	}
	return entropy, pairs
}

// Compare scores labels against the truth, which are equally long and not empty.
func Compare(labels, truth []string) Scores {
	var clusters, classes tally[string]
	var both tally[[2]int]
	for i, label := range labels {
		both.add([2]int{clusters.add(label), classes.add(truth[i])})
	}
	n, s := float64(len(labels)), Scores{NMI: 1, ARI: 1}
	a, pairsA := clusters.measures(n)
	b, pairsB := classes.measures(n)
	joint, pairs := both.measures(n)
	if a+b > 0 {
		s.NMI = max(0, 2*(a+b-joint)/(a+b))
	}
	if pairs != pairsA || pairs != pairsB {
		chance := pairsA * pairsB / (n * (n - 1) / 2)
		s.ARI = (pairs - chance) / ((pairsA+pairsB)/2 - chance)
	}
	largest := make([]float64, len(clusters.keys))
	for at, key := range both.keys {
		largest[key[0]] = max(largest[key[0]], both.counts[at])
	}
	for _, count := range largest {
		s.Purity += count
	}
	s.Purity /= n
	return s
}
