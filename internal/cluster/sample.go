package cluster

import (
	"github.com/sivf-go/kmeans/internal/machine"
)

// Draw returns this rank's part of about n usable rows, ascending, each drawn
// with odds of its weight. A larger n from the same stream draws those rows and
// more. weigh gives the weight that a drawn row needs to stand for those left out.
func (d *Data) Draw(n float64, stream uint64) (rows []int32, weigh func(i int32) float64) {
	rate := n / d.Mass
	var drawn machine.Buckets[int32]
	drawn.Fill(d.Threads, d.Rows.Rows(), 1, func(sink *machine.Sink[int32], lo, hi int) {
		for i := lo; i < hi; i++ {
			if odds := rate * d.Weight(i); d.Usable(i) && (odds >= 1 || machine.Uniform(d.Random(stream, i)) < odds) {
				sink.Add(0, int32(i))
			}
		}
	})
	return drawn.Of(0), func(i int32) float64 { return min(1, max(d.Weight(int(i)), 1/rate)) }
}

// Sample returns a copy of the rows that Draw gives, and their places in d. Collective.
func (d *Data) Sample(n float64, stream uint64) (*Data, []int32) {
	rows, weigh := d.Draw(n, stream)
	s := &Data{Terms: d.Terms, Heaviest: 1, Signed: d.Signed, Threads: d.Threads, Group: d.Group, Scratch: d.Scratch, cols: d.cols}
	for j := 0; d.weights != nil && j < len(rows); j++ {
		s.weights = append(s.weights, weigh(rows[j]))
	}
	s.Rows = *d.Rows.Take(rows, d.Threads)
	s.countRows()
	return s, rows
}
