package store

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Breakdown is a facet's values in each cluster.
type Breakdown struct {
	Facet
	Counts [][]Count `json:"counts"`         // of the values that a cluster has, ascending; numbers all count as value 0
	Sums   []float64 `json:"sums,omitempty"` // of each cluster's numbers
	// Repeats has how many of a cluster's counts are of rows' further tags. It is nil if no row has several.
	Repeats []int64 `json:"repeats,omitempty"`

	// These are for time, once updates have added clusters, for which the earlier rows were never counted. Ceded has,
	// for each of the first clusters, the rows of added clusters that would otherwise be its own.
	// Since has, for each added cluster, the first value of the rows that came with it, or "" while these rows have no value.
	Ceded [][]Count `json:"ceded,omitempty"`
	Since []string  `json:"since,omitempty"`
}

func (b *Breakdown) fits(k int) bool {
	values, sums := len(b.Values), 0
	if b.Kind == Numbers {
		values, sums = 1, k
	}
	isOutside := func(counts []Count) bool { return !areBelow(counts, values) }
	hasAllClusters := len(b.Counts) == k && len(b.Sums) == sums && (b.Repeats == nil || len(b.Repeats) == k)
	hasAllAdded := b.Ceded == nil && b.Since == nil || b.Kind.IsTime() && len(b.Ceded) > 0 && len(b.Ceded)+len(b.Since) == k
	return hasAllClusters && hasAllAdded && !slices.ContainsFunc(b.Counts, isOutside) && !slices.ContainsFunc(b.Ceded, isOutside)
}

// BreakDown counts rows by their labels and cells. It lists every category; see Gather.
func BreakDown(f FacetCells, k int, labels []int32) Breakdown {
	b := Breakdown{Facet: f.Facet, Counts: make([][]Count, k)}
	if f.Kind == Numbers {
		b.Sums = make([]float64, k)
	}
	pairs := make([]uint64, 0, len(labels)+len(f.MoreTags)) // of a cluster and a place
	for i, label := range labels {
		switch {
		case label < 0 || math.IsNaN(f.Cells[i]):
		case f.Kind == Numbers:
			pairs = append(pairs, uint64(label)<<32)
			b.Sums[label] += f.Cells[i]
		default:
			pairs = append(pairs, uint64(label)<<32|uint64(f.Cells[i]))
		}
	}
	if len(f.MoreTags) > 0 {
		b.Repeats = make([]int64, k)
	}
	for _, tag := range f.MoreTags {
		if label := labels[tag.Row]; label >= 0 {
			pairs = append(pairs, uint64(label)<<32|uint64(tag.Place))
			b.Repeats[label]++
		}
	}
	slices.Sort(pairs)
	for _, pair := range pairs {
		b.Counts[pair>>32] = appendCount(b.Counts[pair>>32], Count{int64(uint32(pair)), 1})
	}
	return b
}

// appendCount adds to counts whose last value is not above the new count's.
func appendCount(counts []Count, more Count) []Count {
	if last := len(counts) - 1; last >= 0 && counts[last][0] == more[0] {
		counts[last][1] += more[1]
		return counts
	}
	return append(counts, more)
}

// JoinBreakdowns returns the breakdowns of earlier and later rows together, for k clusters. The earlier breakdowns keep their places.
func JoinBreakdowns(earlier, later []Breakdown, k int) (all []Breakdown) {
	later = slices.Clone(later)
	for _, b := range earlier {
		more := BreakDown(FacetCells{Facet: Facet{Kind: b.Kind}}, k, nil)
		if at := slices.IndexFunc(later, func(other Breakdown) bool { return b.Continues(&other.Facet) }); at >= 0 {
			more = later[at]
			later = slices.Delete(later, at, at+1)
		}
		all = append(all, b.followedBy(more))
	}
	for _, b := range later {
		all = append(all, b.Gather())
	}
	return all
}

// followedBy adds the counts of later rows, which may be in more clusters.
func (b Breakdown) followedBy(later Breakdown) Breakdown {
	if b.Widens && (b.Kind != later.Kind || daysIn(slices.Concat(b.Values, later.Values)) > ShortSpan) {
		b, later = b.countedBy(Months), later.countedBy(Months)
	}
	if b.Gathered { // Other may have rows of any value that is not listed, so that must stay there.
		later = later.keeping(b.Values)
	}
	sum := Breakdown{Facet: b.Facet, Sums: added(b.Sums, later.Sums, len(later.Counts)), Repeats: added(b.Repeats, later.Repeats, len(later.Counts))}
	sum.Values = slices.Compact(slices.Sorted(slices.Values(slices.Concat(b.Values, later.Values))))
	own, theirs := placesIn(sum.Values, b.Values), placesIn(sum.Values, later.Values)
	sum.Counts = tally(len(later.Counts), placed{b.Counts, own}, placed{later.Counts, theirs})
	if first := b.FirstClusters(); b.Kind.IsTime() && first < len(sum.Counts) {
		sum.Ceded = tally(first, placed{b.Ceded, own}, placed{later.Ceded, theirs})
		sum.Since = make([]string, len(sum.Counts)-first)
		copy(sum.Since, b.Since)
		for at := range sum.Since {
			sum.Since[at] = cmp.Or(sum.Since[at], cmp.Or(later.Values...))
		}
	}
	if later.DayFirst || later.MonthFirst || later.YearFirst {
		sum.DayFirst, sum.MonthFirst, sum.YearFirst = later.DayFirst, later.MonthFirst, later.YearFirst
	}
	return sum.Gather()
}

// FirstClusters is the number of the clusters for which all rows have been counted.
func (b *Breakdown) FirstClusters() int { return len(b.Counts) - len(b.Since) }

// added returns k sums of two lists that may be shorter, or nil if both are.
func added[T int64 | float64](a, b []T, k int) (sums []T) {
	if a == nil && b == nil {
		return nil
	}
	sums = make([]T, k)
	copy(sums, a)
	for c, part := range b {
		sums[c] += part
	}
	return sums
}

// placed is each cluster's counts, with a new place for each of their values.
type placed struct {
	counts [][]Count
	places []int64
}

// placesIn returns where some values are among all. Numbers have no values, and count at place 0.
func placesIn(all, values []string) []int64 {
	places := make([]int64, max(len(values), 1))
	for at, value := range values {
		place, _ := slices.BinarySearch(all, value)
		places[at] = int64(place)
	}
	return places
}

// tally adds up the counts of the first k clusters.
func tally(k int, parts ...placed) [][]Count {
	sums := make([][]Count, k)
	var all []Count
	for c := range sums {
		all = all[:0]
		for _, part := range parts {
			for at := 0; c < len(part.counts) && at < len(part.counts[c]); at++ {
				all = append(all, Count{part.places[part.counts[c][at][0]], part.counts[c][at][1]})
			}
		}
		slices.SortFunc(all, func(a, b Count) int { return cmp.Compare(a[0], b[0]) })
		for _, n := range all {
			sums[c] = appendCount(sums[c], n)
		}
	}
	return sums
}

// renamed returns the breakdown with other names for its values. Values that get the same name are counted together.
func (b Breakdown) renamed(rename func(value string) string) Breakdown {
	renameAll := func(values []string) (names []string) {
		for _, value := range values {
			names = append(names, rename(value))
		}
		return names
	}
	names := renameAll(b.Values)
	b.Values = slices.Compact(slices.Sorted(slices.Values(names)))
	places := placesIn(b.Values, names)
	b.Counts = tally(len(b.Counts), placed{b.Counts, places})
	if b.Ceded != nil {
		b.Ceded = tally(len(b.Ceded), placed{b.Ceded, places})
	}
	b.Since = renameAll(b.Since)
	return b
}

// Gather returns a breakdown of at most MostValues categories, of which Other has the rarest.
func (b Breakdown) Gather() Breakdown {
	if b.Kind != Categories || len(b.Values) <= MostValues {
		return b
	}
	rows := make(map[string]int64, len(b.Values))
	for _, counts := range b.Counts {
		for _, n := range counts {
			rows[b.Values[n[0]]] += n[1]
		}
	}
	rows[Other] = -1
	commonest := slices.SortedStableFunc(slices.Values(b.Values), func(x, y string) int { return cmp.Compare(rows[y], rows[x]) })
	return b.keeping(slices.Sorted(slices.Values(commonest[:MostValues-1])))
}

// keeping gathers all categories but some, which ascend.
func (b Breakdown) keeping(listed []string) Breakdown {
	b.Gathered = true
	return b.renamed(func(value string) string {
		if _, isListed := slices.BinarySearch(listed, value); isListed {
			return value
		}
		return Other
	})
}

// Shown returns the breakdown as people are to see it: days that sivf has chosen go by week if they span over a month.
func (b Breakdown) Shown() Breakdown {
	const mostDays = 31
	if b.Widens && daysIn(b.Values) > mostDays {
		return b.countedBy(Weeks)
	}
	return b
}

// countedBy puts any days together in a longer unit.
func (b Breakdown) countedBy(unit FacetKind) Breakdown {
	if b.Kind != Days {
		return b
	}
	b.Kind = unit
	return b.renamed(func(value string) string {
		if day, err := time.Parse(time.DateOnly, value); err == nil {
			return unit.Label(day)
		}
		return value
	})
}

// daysIn returns how many days some values span, or 0 if they are no days.
func daysIn(values []string) int {
	if len(values) == 0 {
		return 0
	}
	first, err := time.Parse(time.DateOnly, slices.Min(values))
	last, failure := time.Parse(time.DateOnly, slices.Max(values))
	if err != nil || failure != nil {
		return 0
	}
	return int(last.Sub(first).Hours()/24) + 1
}
