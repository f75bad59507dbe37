package kernels

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/raw"
	"github.com/sivf-go/kmeans/layout"
)

const dim = 300

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// randomVector has low terms more often, and values that tie or are denormal.
func randomVector(r *rand.Rand, n int) (v layout.Vector) {
	for range n {
		if term := int32(r.IntN(r.IntN(dim) + 1)); !slices.Contains(v.Terms, term) {
			value := [...]float32{r.Float32(), -r.Float32(), 0.5, 1e-40, 1}[r.IntN(5)]
			v.Terms, v.Values = append(v.Terms, term), append(v.Values, value)
		}
	}
	return v
}

func randomVectors(r *rand.Rand, n int) (vectors []layout.Vector) {
	for range n {
		vectors = append(vectors, randomVector(r, r.IntN(90)))
	}
	return vectors
}

// hostileRow has terms outside every table, and lies against a guard page.
func hostileRow(t *testing.T, r *rand.Rand, atEnd bool) layout.Vector {
	row := randomVector(r, r.IntN(200))
	for _, term := range []int32{-1, dim, math.MaxInt32, math.MinInt32}[:r.IntN(5)] {
		row.Terms, row.Values = append(row.Terms, term), append(row.Values, 0.25)
	}
	return layout.Vector{Terms: guarded(t, row.Terms, atEnd), Values: guarded(t, row.Values, atEnd)}
}

func dot(row, v layout.Vector) (sum float32) {
	for h, term := range row.Terms {
		if at := slices.Index(v.Terms, term); at >= 0 {
			sum += float32(row.Values[h] * v.Values[at])
		}
	}
	return sum
}

func sameBits(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }

func trials(t *testing.T, body func(t *testing.T, set Set, r *rand.Rand, atEnd bool)) {
	for _, set := range Available() {
		t.Run(set.String(), func(t *testing.T) {
			for seed := range uint64(60) {
				body(t, set, rand.New(rand.NewPCG(seed, 1)), seed%3 > 0)
			}
		})
	}
}

func TestScanEqualsBruteForce(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		most := []int{40, 400}[r.IntN(2)] // Only many vectors have sparse lists that fill a register.
		front, back, row := randomVectors(r, r.IntN(most)), randomVectors(r, r.IntN(most)), hostileRow(t, r, atEnd)
		var file layout.InvertedFile
		check(t, file.Build(dim, back, front, 2)) // A second build must leave nothing of the first.
		check(t, file.Build(dim, front, back, 1+r.IntN(4)))
		f := (*raw.InvertedFile)(unsafe.Pointer(&file))
		f.Heads, f.Dense = guarded(t, f.Heads, atEnd), guarded(t, f.Dense, atEnd)
		f.Slots, f.Weights = guarded(t, f.Slots, atEnd), guarded(t, f.Weights, atEnd)
		for _, segment := range []Segment{Whole, Front, Back} {
			want := make([]float32, file.Slots())
			got := guarded(t, want, atEnd)
			for i := 0; segment != Back && i < len(front); i++ {
				want[i] = dot(row, front[i])
			}
			for i := 0; segment != Front && i < len(back); i++ {
				want[file.BackSlot()+i] = dot(row, back[i])
			}
			if check(t, set.Scan(got, &file, row, segment)); !slices.EqualFunc(got, want, sameBits) {
				t.Fatalf("segment %d: got %v, want %v", segment, got, want)
			}
		}
	})
}

func TestBestIsTheFirstLargest(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		scores := make([]float32, 1+r.IntN(100))
		for i := range scores {
			scores[i] = float32(r.IntN(30) - 28)
		}
		if got, want := set.Best(guarded(t, scores, atEnd)), slices.Index(scores, slices.Max(scores)); got != want {
			t.Fatalf("got %d, want %d in %v", got, want, scores)
		}
		scores[len(scores)-1] = float32(math.NaN())
		if got := set.Best(guarded(t, scores, atEnd)); got < 0 || got >= len(scores) {
			t.Fatalf("with a NaN, got %d of %d", got, len(scores))
		}
	})
}

func TestBestSlotIsNeverPadding(t *testing.T) {
	vector := func(value float32) layout.Vector { return layout.Vector{Terms: []int32{0}, Values: []float32{value}} }
	var file layout.InvertedFile
	check(t, file.Build(1, []layout.Vector{vector(0.9), vector(0.5)}, []layout.Vector{vector(0.7), vector(0.2), vector(0.2)}, 1))
	for _, set := range Available() {
		scores := layout.NewScores(file.Slots())
		check(t, set.Scan(scores, &file, vector(-1), Whole))
		got := []int{set.BestSlot(scores, &file, Whole), set.BestSlot(scores, &file, Front), set.BestSlot(scores, &file, Back), set.BestSlot(nil, &file, Whole)}
		if want := []int{file.BackSlot() + 1, 1, file.BackSlot() + 1, -1}; !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", set, got, want)
		}
	}
}

func TestVerifyEqualsBruteForce(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		vectors, rows := randomVectors(r, 1+r.IntN(16)), hostileRow(t, r, atEnd)
		var panel layout.Panel
		check(t, panel.Load(dim, randomVectors(r, 16), nil))
		check(t, panel.Load(dim, vectors, [][]int32{nil, rows.Terms}[r.IntN(2)]))
		p := (*raw.Panel)(unsafe.Pointer(&panel))
		p.Index, p.Lines = guarded(t, p.Index, atEnd), guarded(t, p.Lines, atEnd)
		spans := randomSpans(t, r, rows, atEnd)
		out := guarded(t, make([]Sums, len(spans)), atEnd)
		check(t, set.Verify(out, &panel, rows, spans))
		for i, span := range spans {
			want := slices.Repeat([]float32{float32(math.Inf(-1))}, layout.Lanes)
			for lane, v := range vectors {
				want[lane] = dot(rowAt(rows, span), v)
			}
			sorted, got := slices.Sorted(slices.Values(want)), out[i]
			if !slices.EqualFunc(got.Lanes[:], want, sameBits) || got.Best != sorted[15] || got.Second != sorted[14] ||
				int(got.Lane) != slices.Index(want, got.Best) {
				t.Fatalf("got %v, want lanes %v", got, want)
			}
		}
	})
}

// plainBound is Bound for one row, a block at a time.
func plainBound(lines []uint16, weights []uint8, m *raw.Maxima, limit int16) (mask uint64, margin uint16) {
	margin = math.MaxUint16
	for block := range layout.Blocks {
		sum := 0
		for h, line := range lines {
			sum = min(sum+int(weights[h])*int(m.Lines[line][block]), MaxBound)
		}
		if margin = min(margin, uint16(int(limit)-sum)); sum > int(limit) {
			mask |= 1 << block
		}
	}
	return mask, margin
}

func TestBoundEqualsBruteForceAndCoversEverySimilarity(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		lines, vectors, scale := 2<<r.IntN(9), randomVectors(r, 64), [...]float32{1, 9.5, 127}[r.IntN(3)]
		table, err := layout.NewMaxima(lines)
		check(t, err)
		other, err := layout.NewMaxima(lines)
		check(t, err)
		for block, v := range vectors {
			check(t, []*layout.Maxima{table, other}[block%2].Raise(block, v))
		}
		check(t, table.Merge(other))
		m := (*raw.Maxima)(unsafe.Pointer(table))
		m.Lines = guarded(t, m.Lines, atEnd)
		var batch, twin Batch
		batch.Reset(lines)
		twin.Reset(lines)
		rows, limits := make([]layout.Vector, 9), make([]int16, 9)
		for i := range rows {
			rows[i], limits[i] = hostileRow(t, r, atEnd), int16([...]int{-1, MaxBound, MaxBound - 1, r.IntN(MaxBound), r.IntN(3000)}[r.IntN(5)])
			check(t, set.Pack(&batch, rows[i], scale))
			check(t, Set{}.Pack(&twin, rows[i], scale))
		}
		batch.lines = guarded(t, batch.lines[:cap(batch.lines)], true)[:len(batch.lines)]
		masks, margins := guarded(t, make([]uint64, 9), atEnd), guarded(t, make([]uint16, 9), atEnd)
		wantMasks, wantMargins := make([]uint64, 9), make([]uint16, 9)
		check(t, set.Bound(masks, margins, table, &batch, guarded(t, limits, atEnd)))
		check(t, Set{}.Bound(wantMasks, wantMargins, table, &twin, limits))
		if !slices.Equal(masks, wantMasks) || !slices.Equal(margins, wantMargins) ||
			!slices.Equal(batch.lines, twin.lines) || !slices.Equal(batch.weights, twin.weights) {
			t.Fatalf("got %x %v, want %x %v", masks, margins, wantMasks, wantMargins)
		}
		for i, start := 0, uint32(0); i < len(rows); i, start = i+1, twin.ends[i] {
			if mask, margin := plainBound(twin.lines[start:twin.ends[i]], twin.weights[start:], m, limits[i]); mask != masks[i] || margin != margins[i] {
				t.Fatalf("got %x and %d, want %x and %d", masks[i], margins[i], mask, margin)
			}
		}
		for i, row := range rows {
			most := int(limits[i]) - int(margins[i])
			for block, v := range vectors {
				if masks[i]>>block&1 == 0 && most < MaxBound && float64(dot(row, v)*scale)*layout.Unit > float64(most)+0.01 {
					t.Fatalf("block %d is ruled out below %d, with similarity %v at scale %v", block, most, dot(row, v), scale)
				}
			}
		}
	})
}

// randomSpans marks runs of a row, empty ones and ones that reach its end among them.
func randomSpans(t *testing.T, r *rand.Rand, rows layout.Vector, atEnd bool) []Span {
	spans := make([]Span, 1+r.IntN(20))
	for i := range spans {
		a, b := r.IntN(len(rows.Terms)+1), [...]int{r.IntN(len(rows.Terms) + 1), len(rows.Terms)}[i%2]
		spans[i] = Span{int64(min(a, b)), int64(max(a, b))}
	}
	return guarded(t, spans, atEnd)
}

func rowAt(rows layout.Vector, span Span) layout.Vector {
	return layout.Vector{Terms: rows.Terms[span.Start:span.End], Values: rows.Values[span.Start:span.End]}
}

func TestDotEqualsBruteForce(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		vector, rows, dense := randomVector(r, 200), hostileRow(t, r, atEnd), guarded(t, make([]float32, dim), atEnd)
		for h, term := range vector.Terms {
			dense[term] = vector.Values[h]
		}
		spans := randomSpans(t, r, rows, atEnd)
		out := guarded(t, make([]float32, len(spans)), atEnd)
		check(t, set.Dot(out, dense, rows, spans))
		for i, span := range spans {
			if want := dot(rowAt(rows, span), vector); !sameBits(out[i], want) {
				t.Fatalf("got %v, want %v", out[i], want)
			}
		}
	})
}

func TestDriftEqualsItsTwinAndCoversEveryChangeOfLead(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		changes, rows, signed, lines := randomVectors(r, 40), hostileRow(t, r, atEnd), r.IntN(2) == 0, 2<<r.IntN(10)
		for h := 0; !signed && h < len(rows.Values); h++ {
			rows.Values[h] = max(rows.Values[h], -rows.Values[h])
		}
		var tables [2]*layout.Changes
		for half := range tables {
			table, err := layout.NewChanges(lines)
			check(t, err)
			table.Reset(1e-6)
			for v := half; v < len(changes); v += 2 {
				check(t, table.Enter(v%layout.Groups, changes[v], signed))
			}
			tables[half] = table
		}
		for part := range 3 {
			check(t, tables[0].Merge(tables[1], part, 3))
		}
		c := (*raw.Changes)(unsafe.Pointer(tables[0]))
		c.Lines = guarded(t, c.Lines, atEnd)
		spans := randomSpans(t, r, rows, atEnd)
		got, want, owns := guarded(t, make([]float32, len(spans)), atEnd), make([]float32, len(spans)), guarded(t, make([]uint8, len(spans)), atEnd)
		for i := range owns {
			owns[i] = uint8(r.IntN(len(changes)))
		}
		check(t, set.Drift(got, tables[0], rows, spans, owns))
		if check(t, Set{}.Drift(want, tables[0], rows, spans, owns)); !slices.EqualFunc(got, want, sameBits) {
			t.Fatalf("got %v, want %v", got, want)
		}
		for i, span := range spans {
			for _, other := range changes {
				if narrowed := dot(rowAt(rows, span), other) - dot(rowAt(rows, span), changes[owns[i]]); narrowed > got[i]*1.0001 {
					t.Fatalf("a lead narrows by %v, above the drift %v", narrowed, got[i])
				}
			}
		}
	})
}

func TestProposeEqualsItsTwin(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		vectors, rows, signed := randomVectors(r, r.IntN(300)), hostileRow(t, r, atEnd), r.IntN(2) == 0
		var table, twin layout.Leaders
		check(t, table.Build(dim, randomVectors(r, 9), !signed, 1))
		check(t, table.Build(dim, vectors, signed, 3))
		check(t, twin.Build(dim, vectors, signed, 1))
		l := (*raw.Leaders)(unsafe.Pointer(&table))
		l.Lines = guarded(t, l.Lines, atEnd)
		spans, tally := randomSpans(t, r, rows, atEnd), Tally{totals: guarded(t, make([]uint32, l.Mask+1), atEnd)}
		got, want := guarded(t, make([]Shortlist, len(spans)), atEnd), make([]Shortlist, len(spans))
		check(t, set.Propose(got, &table, &tally, rows, spans))
		check(t, Set{}.Propose(want, &twin, new(Tally), rows, spans))
		if !slices.Equal(got, want) || slices.Max(tally.totals) != 0 {
			t.Fatalf("got %v, want %v; or a total was left", got, want)
		}
	})
}

// With up to 16 vectors and values of one size, no product is left out.
func TestProposeRanksFewVectorsAsBruteForceDoes(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, _ bool) {
		vectors := randomVectors(r, 2+r.IntN(16))
		for _, v := range vectors {
			for h := range v.Values {
				v.Values[h] = min(1, (1+r.Float32()/2)/float32(math.Sqrt(float64(len(v.Values)))))
			}
		}
		var table layout.Leaders
		row, out := vectors[0], make([]Shortlist, 1)
		check(t, table.Build(dim, vectors[1:], false, 2))
		check(t, set.Propose(out, &table, new(Tally), row, []Span{{0, int64(len(row.Terms))}}))
		want := make([]float32, listed)
		for _, v := range vectors[1:] {
			want = append(want, dot(row, v))
		}
		slices.Sort(want)
		slices.Reverse(want)
		for place, number := range out[0].Vectors {
			var similarity float32
			if number >= 0 {
				similarity = dot(row, vectors[1+number])
			}
			if math.Abs(float64(similarity-want[place]))+math.Abs(float64(out[0].Estimates[place]-similarity)) > 1e-3 {
				t.Fatalf("got %v, want similarities %v", out[0], want[:listed])
			}
		}
	})
}

func TestMisuseIsAnError(t *testing.T) {
	row, uneven := layout.Vector{Terms: []int32{0}, Values: []float32{1}}, layout.Vector{Terms: []int32{0}}
	var file layout.InvertedFile
	var panel layout.Panel
	var batch Batch
	table, err := layout.NewMaxima(4)
	check(t, err)
	check(t, file.Build(1, []layout.Vector{row}, nil, 1))
	check(t, panel.Load(1, []layout.Vector{row}, nil))
	changes, err := layout.NewChanges(4)
	check(t, err)
	var leaders layout.Leaders
	check(t, leaders.Build(1, []layout.Vector{row}, false, 1))
	totals, err := layout.NewTotals(1, 2)
	check(t, err)
	_, tooMany := layout.NewTotals(1, raw.MostTotals+1)
	drawn, tickets, noise := make([]int32, 1), make([]Ticket, 1), make([]float32, raw.MostTotals)
	for _, set := range Available() {
		batch.Reset(8)
		check(t, set.Pack(&batch, row, float32(math.NaN())))
		scores, out, masks, margins, limits := make([]float32, 16), make([]Sums, 1), make([]uint64, 1), make([]uint16, 1), make([]int16, 1)
		for i, err := range []error{
			set.Scan(scores, nil, row, Whole), set.Scan(scores[:15], &file, row, Whole), set.Scan(scores, &file, uneven, Whole),
			set.Scan(scores, &file, row, 3), set.Verify(out, nil, row, nil), set.Verify(out, new(layout.Panel), row, nil),
			set.Verify(nil, &panel, row, []Span{{0, 1}}), set.Verify(out, &panel, row, []Span{{0, 2}}),
			set.Verify(out, &panel, row, []Span{{-1, 0}}), set.Verify(out, &panel, uneven, nil),
			set.Pack(nil, row, 1), set.Pack(new(Batch), row, 1), set.Pack(&batch, uneven, 1),
			set.Bound(masks, margins, table, &batch, limits), set.Bound(masks, margins, nil, &batch, limits),
			file.Build(1, []layout.Vector{{Terms: []int32{1}, Values: []float32{1}}}, nil, 1), file.Build(1, []layout.Vector{uneven}, nil, 1),
			new(layout.Panel).Load(0, []layout.Vector{row}, nil), table.Raise(64, row),
			set.Dot(nil, scores, row, []Span{{0, 1}}), set.Dot(scores, scores, row, []Span{{0, 2}}), set.Dot(scores, scores, uneven, nil),
			set.Drift(scores, nil, row, nil, nil), set.Drift(scores, new(layout.Changes), row, nil, nil), set.Drift(scores, changes, row, []Span{{0, 1}}, nil),
			changes.Enter(8, row, false), changes.Enter(0, uneven, false), changes.Merge(nil, 0, 1), changes.Merge(changes, 1, 1),
			set.PackRows(&batch, row, []Span{{0, 1}}, nil),
			tooMany, totals.Add(2, 1, row, 0), totals.Add(0, 2, row, 0), totals.Add(0, 1, uneven, 0), new(layout.Totals).Add(0, 1, row, 0),
			set.Draw(drawn, nil, row, nil, tickets, noise), set.Draw(drawn, new(layout.Totals), row, nil, tickets, noise),
			set.Draw(drawn, totals, row, []Span{{0, 1}}, nil, noise), set.Draw(drawn, totals, row, []Span{{0, 1}}, tickets, noise[1:]),
			set.Propose(nil, nil, new(Tally), row, nil), set.Propose(nil, new(layout.Leaders), new(Tally), row, nil),
			set.Propose(nil, &leaders, nil, row, nil), set.Propose(nil, &leaders, new(Tally), row, []Span{{0, 1}}),
			new(layout.Leaders).Build(0, []layout.Vector{row}, false, 1), new(layout.Leaders).Build(1, []layout.Vector{uneven}, false, 1),
		} {
			if err == nil {
				t.Errorf("%s: misuse %d was accepted", set, i)
			}
		}
		check(t, file.Build(1, []layout.Vector{row}, nil, 1))
		if set.Best(nil) != -1 {
			t.Error("Best of nothing is not -1")
		}
	}
	if _, err := Select("sse"); err == nil {
		t.Error("an unknown kernel was selected")
	}
}

func TestWorkAboveOneCallsLimit(t *testing.T) {
	long := layout.Vector{Terms: make([]int32, callWork+5), Values: slices.Repeat([]float32{1}, callWork+5)}
	table, err := layout.NewMaxima(2)
	check(t, err)
	check(t, table.Raise(3, layout.Vector{Terms: []int32{0}, Values: []float32{1}}))
	for _, set := range Available() {
		var batch Batch
		batch.Reset(2)
		for _, row := range []layout.Vector{{}, long, {}} {
			check(t, set.Pack(&batch, row, 1))
		}
		masks := make([]uint64, 3)
		check(t, set.Bound(masks, make([]uint16, 3), table, &batch, make([]int16, 3)))
		long.Values[callWork+2] = 2
		if best := set.Best(long.Values); best != callWork+2 || !slices.Equal(masks, []uint64{0, 8, 0}) {
			t.Errorf("%s: best %d, masks %v", set, best, masks)
		}
	}
}
