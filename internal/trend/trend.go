// Package trend finds the clusters whose share of the rows rises or falls over time.
package trend

import (
	"math"

	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

const (
	// A change counts if it is leastDeviations from what chance gives, and by leastFactor.
	leastDeviations, leastFactor = 3, 1.2
)

// Trends compare the later half of the rows with the earlier.
type Trends struct {
	Since string `json:"since"` // the first value of the later half
	// Factors has each cluster's share of the later half over its share of the earlier half. It is
	// 1 if chance would explain that, or if clusters that were added later would.
	Factors []float32 `json:"factors"`
}

// Breakdown is a model's, with what else is needed to read its counts.
type Breakdown struct {
	sivf.Breakdown
	HasTags  bool     // some rows count under several values
	Rows     []int64  // of each cluster, that are counted
	NewSince []string // for a cluster that an update added, the first value of that update's rows; otherwise ""
	Trends   *Trends  // nil unless there are several stretches of time
}

// Of returns a model's breakdowns.
func Of(m *sivf.Model) (all []Breakdown) {
	for at, public := range m.Breakdowns() {
		stored := store.Open(m).Summary.Breakdowns[at].Shown()
		b := Breakdown{Breakdown: public, HasTags: stored.Repeats != nil, Rows: make([]int64, len(public.Counts)), Trends: trendsOf(stored)}
		b.NewSince = append(make([]string, stored.FirstClusters()), stored.Since...)
		for c, counts := range public.Counts {
			b.Rows[c] = int64(sum(counts))
			if b.HasTags {
				b.Rows[c] -= stored.Repeats[c]
			}
		}
		all = append(all, b)
	}
	return all
}

func trendsOf(b store.Breakdown) *Trends {
	if !b.Kind.IsTime() || len(b.Values) < 2 {
		return nil
	}
	totals := make([]int64, len(b.Values))
	for _, counts := range b.Counts {
		for _, n := range counts {
			totals[n[0]] += n[1]
		}
	}
	middle, first := middleOf(totals), b.FirstClusters()
	t := &Trends{Since: b.Values[middle], Factors: factorsOf(middle, b.Counts)}
	// An added cluster has no earlier rows, and takes later rows from other clusters. So a change counts
	// only as far as it would also be there had no cluster been added.
	unadded := factorsOf(middle, b.Counts[:first], b.Ceded)
	for c, shown := range t.Factors {
		switch {
		case c >= first:
			t.Factors[c] = 1
		case shown > 1:
			t.Factors[c] = min(shown, max(unadded[c], 1))
		default:
			t.Factors[c] = max(shown, min(unadded[c], 1))
		}
	}
	return t
}

// factorsOf returns the factors of the clusters of the first table, whose rows are counted in all the tables.
func factorsOf(middle int, tables ...[][]store.Count) (factors []float32) {
	const early, late = 0, 1
	halves := make([][2]float64, len(tables[0]))
	var all [2]float64
	for _, table := range tables {
		for c, counts := range table {
			for _, n := range counts {
				half := early
				if n[0] >= int64(middle) {
					half = late
				}
				halves[c][half] += float64(n[1])
				all[half] += float64(n[1])
			}
		}
	}
	for _, own := range halves {
		factors = append(factors, factor(own[early], all[early], own[late], all[late]))
	}
	return factors
}

func sum(counts []int64) (total float64) {
	for _, rows := range counts {
		total += float64(rows)
	}
	return total
}

// middleOf returns the value before which the rows are closest to half.
func middleOf(totals []int64) (middle int) {
	half := sum(totals) / 2
	for middle = 1; middle+1 < len(totals); middle++ {
		if math.Abs(sum(totals[:middle+1])-half) >= math.Abs(sum(totals[:middle])-half) && totals[middle] > 0 {
			break
		}
	}
	return middle
}

func factor(early, allEarly, late, allLate float64) float32 {
	share := (early + late) / (allEarly + allLate)
	deviation := math.Sqrt(share * (1 - share) * (1/allEarly + 1/allLate))
	ratio := max(late, 0.5) / allLate / (max(early, 0.5) / allEarly) // Half a row keeps it finite.
	if math.Abs(late/allLate-early/allEarly) > leastDeviations*deviation && max(ratio, 1/ratio) >= leastFactor {
		return float32(math.Round(1000*ratio) / 1000)
	}
	return 1
}
