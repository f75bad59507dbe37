package kernels_test

import (
	"fmt"
	"log"
	"math"

	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

// The examples compare one row with three unit vectors over five terms. Its
// similarities to them are 0.48, 0.96 and 0.
const dim = 5

var (
	vectors = []layout.Vector{
		{Terms: []int32{0, 1}, Values: []float32{0.6, 0.8}},
		{Terms: []int32{1, 4}, Values: []float32{0.8, 0.6}},
		{Terms: []int32{3}, Values: []float32{1}},
	}
	row   = layout.Vector{Terms: []int32{1, 4}, Values: []float32{0.6, 0.8}}
	spans = []kernels.Span{{Start: 0, End: 2}} // Kernels take many rows in one pair of arrays.
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func fastest() kernels.Set {
	set, err := kernels.Select("auto")
	must(err)
	return set
}

// Find the vector that is most like a row, with layout and kernels alone.
func Example() {
	var file layout.InvertedFile
	must(file.Build(dim, vectors, nil, 1))
	set, scores := fastest(), layout.NewScores(file.Slots())
	must(set.Scan(scores, &file, row, kernels.Whole))
	best := set.BestSlot(scores, &file, kernels.Whole)
	fmt.Printf("vector %d, similarity %.2f\n", best, scores[best])
	// Output: vector 1, similarity 0.96
}

// Find the blocks that may hold a vector with a similarity above 0.5. Here each
// block has one vector.
func ExampleSet_Bound() {
	const lines, scale, threshold = 16, kernels.MaxWeight, 0.5
	table, err := layout.NewMaxima(lines)
	must(err)
	for block, vector := range vectors {
		must(table.Raise(block, vector))
	}
	set, batch := fastest(), new(kernels.Batch)
	batch.Reset(lines)
	must(set.PackRows(batch, row, spans, []float32{scale}))

	limits := []int16{int16(math.Floor(threshold * scale * layout.Unit))}
	masks, margins := make([]uint64, 1), make([]uint16, 1)
	must(set.Bound(masks, margins, table, batch, limits))
	fmt.Printf("blocks to verify: %03b\n", masks[0])
	// Output: blocks to verify: 010
}

// Compute a row's exact similarities to a block of up to 16 vectors.
func ExampleSet_Verify() {
	var panel layout.Panel
	must(panel.Load(dim, vectors, nil))
	sums := make([]kernels.Sums, len(spans))
	must(fastest().Verify(sums, &panel, row, spans))
	fmt.Printf("%.2f; vector %d leads by %.2f\n", sums[0].Lanes[:len(vectors)], sums[0].Lane, sums[0].Best-sums[0].Second)
	// Output: [0.48 0.96 0.00]; vector 1 leads by 0.48
}

// Score rows against one vector that has a value for every term.
func ExampleSet_Dot() {
	dense, similarities := []float32{0, 0.8, 0, 0, 0.6}, make([]float32, len(spans))
	must(fastest().Dot(similarities, dense, row, spans))
	fmt.Printf("%.2f\n", similarities)
	// Output: [0.96]
}

// Bound how much of its lead the row can lose when two vectors change. Its own,
// in group 1, falls by 0.1 in term 4, and a rival rises by 0.05 in term 1.
func ExampleSet_Drift() {
	table, err := layout.NewChanges(16)
	must(err)
	must(table.Enter(1, layout.Vector{Terms: []int32{4}, Values: []float32{-0.1}}, false))
	must(table.Enter(0, layout.Vector{Terms: []int32{1}, Values: []float32{0.05}}, false))
	drifts, ownGroups := make([]float32, len(spans)), []uint8{1}
	must(fastest().Drift(drifts, table, row, spans, ownGroups))
	fmt.Printf("%.2f\n", drifts)
	// Output: [0.11]
}

// List the vectors that are likely to be most like the row, without an exact search.
func ExampleSet_Propose() {
	var leaders layout.Leaders
	must(leaders.Build(dim, vectors, false, 1))
	lists := make([]kernels.Shortlist, len(spans))
	must(fastest().Propose(lists, &leaders, new(kernels.Tally), row, spans))
	fmt.Println(lists[0].Vectors[:3])
	// Output: [1 0 -1]
}

// Find the sum that a row adds most to. Without heat, nothing is left to chance.
func ExampleSet_Draw() {
	totals, err := layout.NewTotals(dim, 2)
	must(err)
	must(totals.Add(0, 1, layout.Vector{Terms: []int32{0}, Values: []float32{100}}, 0))
	must(totals.Add(1, 1, layout.Vector{Terms: []int32{1}, Values: []float32{100}}, 0))
	drawn, tickets := make([]int32, len(spans)), []kernels.Ticket{{Own: -1, Square: 1, Listed: 1}}
	must(fastest().Draw(drawn, totals, row, spans, tickets, make([]float32, 128)))
	fmt.Println(drawn)
	// Output: [1]
}

// Put text in lower case, and find the bytes of its words.
func ExampleSet_Fold() {
	folded, marks := make([]byte, 64), make([]kernels.Marks, 1)
	must(fastest().Fold(folded, marks, []byte("Red, Sox")))
	fmt.Printf("%s %08b\n", folded[:8], marks[0].Word)
	// Output: red, sox 11100111
}
