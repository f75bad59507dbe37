package relocate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/layout"
)

// A split gets up to mostSweeps, but only one unless it gains hopefulShare of what it must.
const mostSweeps, hopefulShare = 3, 0.8

// mostMembers is the largest cluster that is split, since one rank must hold all its rows.
const mostMembers = 1 << 20

// fewToSplit clusters are always tried.
const fewToSplit = 64

// splits are a way to halve each cluster.
type splits struct {
	gains  []float64 // of each cluster
	second []bool    // of each of this rank's rows: it is in the second half
}

// worthSplitting marks the clusters that may gain most. No split can gain more than its rows
// fall short of their centroid, so of many clusters only the third that fall shortest are tried.
func worthSplitting(p *cluster.Partition) []bool {
	var clusters []int
	for c, size := range p.Sizes {
		if size >= 2 && size <= mostMembers {
			clusters = append(clusters, c)
		}
	}
	meanWeight := p.Mass / float64(p.UsableRows)
	shortfall := func(c int) float64 { return float64(float64(p.Sizes[c])*meanWeight) - p.Norms[c] }
	slices.SortStableFunc(clusters, func(a, b int) int { return cmp.Compare(shortfall(b), shortfall(a)) })
	wanted := make([]bool, len(p.Sizes))
	for _, c := range clusters[:min(len(clusters), max(fewToSplit, len(clusters)/3))] {
		wanted[c] = true
	}
	return wanted
}

// findSplits halves the clusters that are worth it. Splits that gain less than needed are of no use. Collective.
func findSplits(ctx context.Context, p *cluster.Partition, needed float64) splits {
	gainBits, splitters := make([]int64, len(p.Centroids)), make([]splitter, p.Threads)
	second := p.Visit(ctx, worthSplitting(p), func(worker int, c int32, members []cluster.Member) {
		s := &splitters[worker]
		s.sums = machine.Zeros[[2]float32](p.Scratch, worker, p.Terms.Dim())
		gain := s.split(members, p.Norms[c]+float64(hopefulShare*needed)) - p.Norms[c]
		gainBits[c] = int64(math.Float64bits(gain))
	})
	gainBits = ranks.Sum(p.Group, gainBits) // All but the owner have zero.
	gains := make([]float64, len(gainBits))
	for c, bits := range gainBits {
		gains[c] = math.Float64frombits(uint64(bits))
	}
	return splits{gains, second}
}

// splitter is one worker's two halves of a cluster.
type splitter struct {
	sums    [][2]float32 // of each term; all zero between clusters
	squares [2]float64   // the squared lengths of the two sums
	sizes   [2]int
	fetched int32 // keeps the compiler from dropping the reads of fetch
	_       machine.Padding
}

// split marks the members of the second half, and returns the objective of both. It deals the rows
// out at random and applies Hartigan's rule, but gives up after a sweep that ends below hopeful.
func (s *splitter) split(members []cluster.Member, hopeful float64) (objective float64) {
	s.squares = [2]float64{}
	s.sizes = [2]int{}
	for j := range members {
		if j%fetchRun == 0 {
			s.fetch(members[j:min(j+fetchRun, len(members))])
		}
		m := &members[j]
		m.Marked = (machine.Mix(0, uint64(j/2))+uint64(j))%2 == 1 // Each pair gives one row to each half.
		s.add(m, halfOf(m), 1)
	}
	for range mostSweeps {
		moved := s.sweep(members)
		objective = root(s.squares[0]) + root(s.squares[1])
		if moved == 0 || objective < hopeful {
			break
		}
	}
	s.wipe(members)
	return objective
}

// fetchRun is how many rows are fetched at once.
const fetchRun = 16

// fetch reads from some rows, which lie far apart. In a loop that does nothing else, the misses overlap.
func (s *splitter) fetch(members []cluster.Member) {
	for j := range members {
		row := members[j].Row
		last := len(row.Terms) - 1
		for _, h := range [...]int{0, min(layout.Lanes, last), last} {
			s.fetched ^= row.Terms[h] ^ int32(math.Float32bits(row.Values[h]))
		}
	}
}

// sweep moves each row that does better in the other half, and counts them.
func (s *splitter) sweep(members []cluster.Member) (moved int) {
	for j := range members {
		m := &members[j]
		own, other := halfOf(m), 1-halfOf(m)
		dots, weight := s.dots(m.Row), float64(m.Weight)
		if s.sizes[own] > 1 && s.change(other, dots[other], weight)+s.change(own, dots[own], -weight) > 0 {
			s.add(m, own, -1)
			s.add(m, other, 1)
			m.Marked = !m.Marked
			moved++
		}
	}
	return moved
}

func halfOf(m *cluster.Member) int {
	if m.Marked {
		return 1
	}
	return 0
}

// dots returns a row's dot products with both sums.
func (s *splitter) dots(row layout.Vector) [2]float32 {
	var first, second float32
	sums, values := s.sums, row.Values[:len(row.Terms)]
	for h, term := range row.Terms {
		first += float32(values[h] * sums[term][0])
		second += float32(values[h] * sums[term][1])
	}
	return [2]float32{first, second}
}

// change is how much longer a half's sum gets by weight times a unit row that has the given dot product with it.
func (s *splitter) change(half int, dot float32, weight float64) float64 {
	return root(s.squares[half]+float64(weight*(float64(dot+dot)+weight))) - root(s.squares[half])
}

// add puts a member in a half, or with a sign of -1 takes it out.
func (s *splitter) add(m *cluster.Member, half, sign int) {
	var dot float32
	sums, values, weight := s.sums, m.Row.Values[:len(m.Row.Terms)], float32(sign)*m.Weight
	for h, term := range m.Row.Terms {
		sum := &sums[term][half&1]
		dot += float32(values[h] * *sum)
		*sum += float32(values[h] * weight)
	}
	s.squares[half] += float64(float64(weight) * (float64(dot+dot) + float64(weight)))
	s.sizes[half] += sign
}

// wipe zeroes the sums.
func (s *splitter) wipe(members []cluster.Member) {
	if len(members)*len(members[0].Row.Terms) > len(s.sums)/4 {
		clear(s.sums)
		return
	}
	sums := s.sums
	for j := range members {
		for _, term := range members[j].Row.Terms {
			sums[term] = [2]float32{}
		}
	}
}

// root is the square root of a number that rounding may have made negative.
func root(square float64) float64 {
	if square < 0 {
		return 0
	}
	return math.Sqrt(square)
}
