package search

import (
	"math/bits"

	"github.com/sivf-go/kmeans/internal/mem"
	"github.com/sivf-go/kmeans/layout"
)

// Rough costs, relative to running one term of a row through a panel. Only
// speed depends on them.
const (
	costBound     = 0.3  // a term through a tile of maxima
	costPair      = 12   // fetching a row and recording its result, for each block
	costListTerm  = 10   // finding a term's list and leaving its loop
	costListEntry = 0.4  // an entry of a sparse list
	costSlot      = 0.05 // a slot of a dense list, or of clearing and searching ρ
	costEntry     = 3    // placing a centroid's entry in a table

	// denseBlocks is the number of blocks up to which the filter's own passes
	// cost as much as running every row through all of them.
	denseBlocks = 3
	// sampleRows is enough to tell survival rates that differ by a few percent.
	sampleRows = 256
)

// planner remembers what was measured in earlier searches.
type planner struct {
	wait, pause int       // searches until the filter is tried again; the next such wait
	other       Algorithm // the best method without the filter
	otherCost   float64   // for a row that meets every centroid
	entries     int       // of the centroids, when that was measured
	counts      []int32
}

func (s *Searcher) choose() Algorithm {
	switch k := len(s.centroids); {
	case s.Algorithm != Auto && s.Algorithm != "":
		return s.Algorithm
	case blocksFor(k) <= denseBlocks && len(s.cells) > fewRows:
		return Dense
	case !s.known && (len(s.cells) <= fewRows || len(s.rows.Values)*k < 64*s.entries):
		return Scan // too few rows to repay loading panels
	case !s.known && s.entries*len(s.cells) <= 2*k*len(s.rows.Values) && s.entries < k*s.dim/64:
		return Scan // Centroids as sparse as rows have short lists and loose bounds.
	case s.plan.wait > 0 && s.entries <= 2*s.plan.entries:
		s.plan.wait--
		return s.plan.other
	}
	return Block
}

// fallback backs off from the filter, for twice as long each time.
func (s *Searcher) fallback() Algorithm {
	// Without last winners the filter is at its worst, so that says little; and
	// beside a dear enough method, trying the filter costs nothing to speak of.
	if !s.known || s.plan.otherCost*float64(len(s.cells)) > 20*(float64(len(s.rows.Values))+costEntry*float64(s.entries)) {
		return s.plan.other
	}
	s.plan.pause = max(2, 2*s.plan.pause)
	s.plan.wait = s.plan.pause
	return s.plan.other
}

// filterPays compares the filter's cost on a sample of rows with the best
// other method's.
func (s *Searcher) filterPays(f *filter) bool {
	if s.Algorithm == Block || f.blocks() == 0 {
		return true
	}
	w := s.workers[0]
	b := &w.pending[0]
	b.reset(f)
	terms := 0
	for i := 0; i < len(s.cells); i += len(s.cells)/sampleRows + 1 {
		if best := s.cells[i].best; best != 0 {
			s.pack(w, b, int32(i), scoreOf(best))
			terms += len(s.row(int32(i)).Terms)
		}
	}
	if len(b.rows) == 0 {
		return true
	}
	pairs := 0
	for t := range f.tileCount() {
		s.bound(b, f, t)
		for _, mask := range b.masks {
			pairs += bits.OnesCount64(f.survivors(t, mask))
		}
	}
	n := float64(len(b.rows))
	length := float64(terms) / n
	cost := length*costBound*float64(f.tileCount()) + float64(pairs)/n*(length+costPair)
	if p := &s.plan; p.entries == 0 || s.entries > 2*p.entries {
		s.costOthers(b.rows, length)
	}
	return cost <= s.plan.otherCost*float64(len(f.clusters))/float64(len(s.centroids))+length*costListTerm
}

// costOthers finds the cheaper of the scan and dense panels, on a sample of rows.
func (s *Searcher) costOthers(rows []int32, length float64) {
	p, k := &s.plan, len(s.centroids)
	p.counts, p.entries = mem.Resize(p.counts, s.dim), s.entries
	clear(p.counts)
	stride := k/(8*layout.Blocks) + 1
	for c := 0; c < k; c += stride {
		for _, term := range s.centroids[c].Terms {
			p.counts[term] += int32(stride)
		}
	}
	lists := 0.0
	for _, i := range rows {
		for _, term := range s.row(i).Terms {
			lists += min(float64(p.counts[term])*costListEntry, float64(k)*costSlot)
		}
	}
	build := float64(s.entries) * costEntry / float64(len(s.cells))
	p.other, p.otherCost = Scan, lists/float64(len(rows))+float64(k)*costSlot/4+build
	dense := float64(blocksFor(k)) * (length + costPair/2)
	if s.entries > s.Caches.L2 { // Together the panels are far larger than the caches.
		dense *= 2
	}
	if k <= maxDense && dense < p.otherCost+length*costListTerm {
		p.other, p.otherCost = Dense, dense-length*costListTerm
	}
}
