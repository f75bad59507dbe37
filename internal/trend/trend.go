// Package trend finds the clusters whose share of the rows rises or falls over time.
package trend

import (
	"math"

	"github.com/sivf-go/kmeans/sivf"
)

const (
	// A change counts if it is leastDeviations from what chance gives, and by leastFactor.
	leastDeviations, leastFactor = 3, 1.2
)

// Trends compare the later half of the rows with the earlier.
type Trends struct {
	Since string `json:"since"` // the first month or year of the later half
	// Factors has each cluster's share of the later half over that of the earlier, or 1 if chance would explain it.
	Factors []float32 `json:"factors"`
}

// Of returns the trends of a breakdown, or nil unless it has several months or years.
func Of(b sivf.Breakdown) *Trends {
	if b.Kind != "month" && b.Kind != "year" || len(b.Values) < 2 {
		return nil
	}
	totals := make([]int64, len(b.Values))
	for _, counts := range b.Counts {
		for value, rows := range counts {
			totals[value] += rows
		}
	}
	middle := middleOf(totals)
	t := &Trends{Since: b.Values[middle]}
	for _, counts := range b.Counts {
		t.Factors = append(t.Factors, factor(sum(counts[:middle]), sum(totals[:middle]), sum(counts[middle:]), sum(totals[middle:])))
	}
	return t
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
