package search

import (
	"math"
	"math/bits"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/layout"
)

// Rough costs, relative to running one term of a row through a panel. Only
// speed depends on them.
const (
	costLine      = 4    // clearing a line of maxima, and fetching it again
	costBound     = 0.4  // a term through a tile of maxima
	costTile      = 4    // the rest of a row's pass through a tile
	costPair      = 24   // fetching a row and recording its result, for each block
	costDrift     = 0.9  // a term of a row's drift
	costListTerm  = 10   // finding a term's list and leaving its loop
	costListEntry = 0.4  // an entry of a sparse list
	costPosting   = 3    // an entry of the postings
	costSlot      = 0.05 // a slot of a dense list, or of clearing and searching the scores
	costEntry     = 1.5  // placing a centroid's entry in a table

	// denseBlocks is the number of blocks up to which the filter's own passes
	// cost as much as running every row through all of them.
	denseBlocks = 3
	// sampleRows is enough to tell survival rates that differ by a few percent.
	sampleRows = 256
	// mostSeedEntries is where the filter overtakes the scan, on centroids as sparse as rows.
	mostSeedEntries = 200_000
	// splitSurvival is the share of surviving blocks that is left when each gets twice the columns.
	splitSurvival = 0.6
)

// planner decides how to search, from samples of the rows. It remembers what it
// measured in earlier searches.
type planner struct {
	wait, pause int       // searches until the filter is tried again; the next such wait
	other       Algorithm // the best method without the filter
	otherCost   float64   // for a row that meets every centroid
	entries     int       // of the centroids, when that was measured
	counts      []int32
	survivors   float64 // blocks a row, in the last sample
	skipping
}

// proposes reports whether rows without hints should have their first block
// proposed. For dense rows that is slow, and seldom finds the best block.
func (p *planner) proposes(s *Searcher) bool { return !s.known && 4*s.rowLength() < s.dim }

// scoresAlone reports whether the active rows should get their first scores from
// their winners alone. That spares a loading of all panels, but the winner's block
// is then still to be verified, unless the filter can tell its centroids apart.
func (p *planner) scoresAlone(s *Searcher, f *filter) bool {
	if !s.current {
		return false
	}
	spared := costEntry * float64(s.entries) * float64(len(s.front)) / float64(s.listed())
	movingRows := float64(len(s.active)) * float64(len(s.front)) / float64(s.listed())
	return f.split == maxSplit || movingRows*(float64(s.rowLength())+costPair)/2 < spared
}

// choose returns the method to try first.
func (p *planner) choose(s *Searcher) Algorithm {
	switch k := s.listed(); {
	case s.Algorithm != Auto && s.Algorithm != "":
		return s.Algorithm
	case blocksFor(k) <= denseBlocks && len(s.records) > fewRows:
		return Dense
	case !s.known && (len(s.records) <= fewRows || len(s.rows.Values)*k < 64*s.entries):
		return Scan // too few rows to repay loading panels
	case !s.known && s.entries <= 2*k*s.rowLength() && s.entries < min(k*s.dim/64, mostSeedEntries):
		return Scan // Centroids as sparse as rows have loose bounds, and a few of them have short lists.
	case p.wait > 0 && s.entries <= 2*p.entries:
		p.wait--
		return p.other
	}
	return Block
}

// fallback backs off from the filter, for twice as long each time.
func (p *planner) fallback(s *Searcher) Algorithm {
	// There is no pause in two cases. Without last winners the filter is at its worst, so one
	// failure says little. And if the other method is very slow, trying the filter adds little to it.
	if !s.known || p.otherCost*float64(len(s.records)) > 20*(float64(len(s.rows.Values))+2*costEntry*float64(s.entries)) {
		return p.other
	}
	p.pause = max(2, 2*p.pause)
	p.wait = p.pause
	return p.other
}

// judge runs a sample of the active rows, which have a first score, through a
// filter. It returns the split that would suit them best, and whether the filter
// then beats the best other method.
func (p *planner) judge(s *Searcher, f *filter) (split int, pays bool) {
	if f.blocks() == 0 || len(s.active) == 0 {
		return f.split, true
	}
	p.setFirstSlack(s)
	p.survivors = p.sampleSurvivors(s, f)
	length := float64(s.rowLength())
	refill := costEntry * float64(s.entries) * float64(len(f.clusters)) / float64(s.listed()) / float64(len(s.active))
	costOf := func(split int) float64 {
		return float64(tilesFor(len(f.clusters), split))*(length*costBound+costTile) +
			p.survivors*math.Pow(splitSurvival, float64(split-f.split))*(length+costPair)
	}
	split, cost := f.split, costOf(f.split)
	for other := range s.mostSplit(f) + 1 {
		clearing := float64(tilesFor(len(f.clusters), other)*f.lines) * costLine / float64(len(s.active))
		if c := costOf(other) + refill + clearing; c < 0.9*cost && !s.shared {
			split, cost = other, c
		}
	}
	if s.Algorithm == Block {
		return split, true
	}
	if p.entries == 0 || s.entries > 2*p.entries {
		p.costOthers(s, length)
	}
	return split, cost <= p.otherCost*float64(len(f.clusters))/float64(s.listed())+length*costListTerm
}

// sampleSurvivors returns the mean number of blocks that survive for a sample
// of the active rows, beside the one that they have met.
func (p *planner) sampleSurvivors(s *Searcher, f *filter) float64 {
	w := s.workers[0]
	b := &w.batch
	b.rows = b.rows[:0]
	for j := 0; j < len(s.active); j += len(s.active)/sampleRows + 1 {
		b.rows = append(b.rows, int32(j))
	}
	s.pack(w, b, f, p.slack)
	s.markMet(b, f, true)
	pairs := 0
	for t := range f.tileCount() {
		s.bound(b, f, t)
		for j, mask := range b.masks {
			pairs += bits.OnesCount64(f.survivors(t, b.unmet(j, t, mask)))
		}
	}
	return float64(pairs) / float64(len(b.rows))
}

// scanCosts returns what a row costs that meets every centroid through the inverted
// file, and through the postings. They are means over a sample of the active rows.
func (p *planner) scanCosts(s *Searcher) (file, postings float64) {
	k := s.listed()
	p.counts = machine.Resize(p.counts, s.dim)
	clear(p.counts)
	stride := k/(8*layout.Blocks) + 1
	for _, clusters := range [][]int32{s.front, s.back} {
		for j := 0; j < len(clusters); j += stride {
			for _, term := range s.centroids[clusters[j]].Terms {
				p.counts[term] += int32(stride)
			}
		}
	}
	rows := 0.0
	for j := 0; j < len(s.active); j += len(s.active)/sampleRows + 1 {
		for _, term := range s.row(int32(j)).Terms {
			file += min(float64(p.counts[term])*costListEntry, float64(k)*costSlot)
			postings += float64(p.counts[term]) * costPosting
		}
		rows++
	}
	file, postings = file/rows+float64(k)*costSlot/4, postings/rows
	p.scanCost = min(file, postings)
	return file, postings
}

// listsAreShort reports whether the postings beat the inverted file.
func (p *planner) listsAreShort(s *Searcher) bool {
	slots := float64(len(s.active)) * float64(s.listed()) * costSlot / 4
	if slots < costEntry*float64(s.dim+s.entries) { // The difference would not repay finding out.
		return false
	}
	file, postings := p.scanCosts(s)
	return postings < file
}

// costOthers finds the cheaper of the scan and dense panels.
func (p *planner) costOthers(s *Searcher, length float64) {
	k := s.listed()
	file, postings := p.scanCosts(s)
	build := float64(s.entries) * 2 * costEntry / float64(len(s.records))
	p.other, p.otherCost, p.entries = Scan, min(file, postings)+build, s.entries
	dense := float64(blocksFor(k)) * (length + costPair/4)
	if s.entries > s.Caches.L2 { // Together the panels are far larger than the caches.
		dense *= 2
	}
	if k <= maxDense && dense < p.otherCost+length*costListTerm {
		p.other, p.otherCost = Dense, dense-length*costListTerm
	}
}
