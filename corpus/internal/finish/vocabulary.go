package finish

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// feature is a word or a feature id.
type feature interface{ string | uint64 }

// tally is a feature, with the number of rows that have it.
type tally[F feature] struct {
	feature F
	rows    int64
	key     int32 // -1 for another rank's tally
}

// bounds is the least and the most rows that may have a column.
type bounds struct{ least, most float64 }

var unbounded = bounds{0, math.Inf(1)}

// vocabulary is the features that become columns.
type vocabulary[F feature] struct {
	features  []F     // ascending
	rows      []int64 // that have each
	tooCommon []F     // ascending
	columns   []int32 // of each key, or -1
}

// talliesOf returns the tallies of some counted keys.
func talliesOf[F feature](keys []csr.Count, featureOf func(key int32) F, threads int) []tally[F] {
	tallies := make([]tally[F], len(keys))
	machine.For(threads, len(keys), 4096, func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			tallies[at] = tally[F]{featureOf(keys[at].Column), int64(keys[at].N), keys[at].Column}
		}
	})
	return tallies
}

// withOtherRanks appends the other ranks' tallies. all is ranks.All for the features. Collective.
func withOtherRanks[F feature](group *ranks.Group, mine []tally[F], all func(*ranks.Group, []F) []F) []tally[F] {
	if group.Size() == 1 {
		return mine
	}
	features, rows := make([]F, len(mine)), make([]int64, len(mine))
	for at, t := range mine {
		features[at], rows[at] = t.feature, t.rows
	}
	before, _ := ranks.Place(group, len(mine))
	features, rows = all(group, features), ranks.All(group, rows)
	after := int(before) + len(mine)
	for at := range features {
		if at < int(before) || at >= after {
			mine = append(mine, tally[F]{features[at], rows[at], -1})
		}
	}
	return mine
}

// vocabularyOf adds up the tallies of each feature, and keeps the features within some bounds. All keys are below end.
func vocabularyOf[F feature](tallies []tally[F], within bounds, end, threads int) (v vocabulary[F]) {
	tallies = machine.Sort(threads, tallies, func(a, b tally[F]) int { return cmp.Compare(a.feature, b.feature) })
	v.features, v.rows = make([]F, 0, len(tallies)), make([]int64, 0, len(tallies))
	v.columns = slices.Repeat([]int32{-1}, end)
	for len(tallies) > 0 {
		sum := tallies[0]
		// Two of this rank's keys never stand for the same feature, and comparing words would miss the cache.
		for tallies = tallies[1:]; len(tallies) > 0 && min(sum.key, tallies[0].key) < 0 && tallies[0].feature == sum.feature; tallies = tallies[1:] {
			sum.rows += tallies[0].rows
			sum.key = max(sum.key, tallies[0].key)
		}
		switch {
		case float64(sum.rows) > within.most:
			v.tooCommon = append(v.tooCommon, sum.feature)
		case float64(sum.rows) >= within.least:
			if sum.key >= 0 {
				v.columns[sum.key] = int32(len(v.features))
			}
			v.features, v.rows = append(v.features, sum.feature), append(v.rows, sum.rows)
		}
	}
	return v
}

// pack moves words that follow each other into one allocation. They last as long as their model, and each collection visits them.
func pack(words []string, threads int) {
	machine.For(threads, len(words), 4096, func(_, lo, hi int) {
		joined := strings.Join(words[lo:hi], "")
		for at := lo; at < hi; at++ {
			words[at], joined = joined[:len(words[at])], joined[len(words[at]):]
		}
	})
}
