package search

import "math"

// Gains turns similarities into Hartigan's scores. With S a cluster's sum and x
// a weighted row, x gains |S+x| − |S| by joining, and its own cluster scores
// what leaving would lose, |S| − |S−x|. Both are divided by the row's weight.
type Gains struct {
	Norms []float64 // |S| of each cluster, where the heaviest row weighs 1
	// Least is the smallest norm that a cluster counts as when a row would join
	// it. Nearly every row gains by joining a tiny cluster alone, and loses when
	// thousands do at once. A larger norm only understates a gain.
	Least   float64
	Labels  []int32   // of each row
	Weights []float64 // of each row, at most 1; nil for all 1
}

func (g *Gains) score(row int, cluster int32, similarity float32) float32 {
	r, s, sign := g.Norms[cluster], float64(similarity), -1.0
	if cluster != g.Labels[row] && r > 0 {
		r, sign = max(r, g.Least), 1
	}
	if g.Weights != nil {
		r /= g.Weights[row]
	}
	if !(r > 0 && r < 1e100) { // An empty cluster, or a row too light to shift this one.
		return similarity
	}
	// The difference of the two lengths, in a form that does not cancel.
	cross := float64((r + r) * s)
	after := math.Sqrt(max(0, float64(r*r)+float64(sign*cross)+1))
	if gain := float32(min((cross+sign)/(after+r), 1)); gain != 0 {
		return gain
	}
	return 0 // never -0, which would order below it
}

// bonus is the most by which a score in the cluster exceeds the similarity,
// since sqrt(r² + 2rs + 1) − r ≤ s + 1/2r.
func (g *Gains) bonus(cluster int32) float32 {
	if g.Norms[cluster] == 0 {
		return 0
	}
	return float32(0.5/max(g.Norms[cluster], g.Least)) + 1e-5
}
