package sivf

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// examples are a cluster's most typical rows, best first.
type examples = []store.Example

// offer enters an example, unless enough are as good.
func offer(best *examples, e store.Example) {
	at := len(*best)
	for at > 0 && (*best)[at-1].Similarity < e.Similarity {
		at--
	}
	if at < store.TypicalRows {
		others := (*best)[:min(len(*best), store.TypicalRows-1)]
		*best = slices.Insert(slices.Grow(others, store.TypicalRows-len(others)), at, e)
	}
}

// cohesion returns the mean similarity of each cluster's rows. The sums are integers, so that ranks agree to the bit. Collective.
func cohesion(group *ranks.Group, r *fit.Result) []float32 {
	sums, means := make([]int64, len(r.Sizes)), make([]float32, len(r.Sizes))
	for i, label := range r.Labels {
		if label >= 0 {
			sums[label] += int64(math.Round(float64(r.Similarities[i]) * similarityUnit))
		}
	}
	for c, sum := range ranks.Sum(group, sums) {
		means[c] = float32(float64(sum) / similarityUnit / float64(max(r.Sizes[c], 1)))
	}
	return means
}

// lengths returns each cluster's weighted sum of similarities, or nil without weights. Collective.
func lengths(group *ranks.Group, r *fit.Result, given []float64) (lengths []float64) {
	weighted := ranks.Any(group, given != nil)
	if !weighted {
		return nil
	}
	weights, sums := cluster.NewWeights(given, group), make([]int64, len(r.Sizes))
	for i, label := range r.Labels {
		if label >= 0 {
			sums[label] += int64(math.Round(float64(r.Similarities[i]) * weights.Of(i) * similarityUnit))
		}
	}
	sums = ranks.Sum(group, sums)
	for _, sum := range sums {
		lengths = append(lengths, float64(sum)/similarityUnit*weights.Heaviest)
	}
	return lengths
}

// addTypicalRows gives the model examples of each cluster, and may read the input again to quote them. Collective.
func addTypicalRows(ctx context.Context, model *store.Model, d *store.Dataset, r *fit.Result, group *ranks.Group) error {
	mine, err := typical(ctx, d, r, model)
	model.Summary.Typical = gatherTypical(group, mine)
	for _, list := range model.Summary.Typical {
		for n := range list {
			list[n].Place = d.Places.Of(list[n].Row)
		}
	}
	return ranks.Agree(group, err)
}

// pickExamples returns this rank's typical rows of each cluster. Where rows have words, the census has picked them. Otherwise they are just the closest.
func pickExamples(r *fit.Result) []examples {
	best := make([]examples, len(r.Sizes))
	if r.Census != nil {
		for c, rows := range r.Census.Typical {
			for _, i := range slices.Sorted(slices.Values(rows)) {
				offer(&best[c], store.Example{Row: int64(i), Similarity: r.Similarities[i]})
			}
		}
		return best
	}
	bars := slices.Repeat([]float32{-math.MaxFloat32}, len(best)) // that a row must pass to be among the best
	for i, label := range r.Labels {
		if label < 0 || r.Similarities[i] <= bars[label] {
			continue
		}
		offer(&best[label], store.Example{Row: int64(i), Similarity: r.Similarities[i]})
		if len(best[label]) == store.TypicalRows {
			bars[label] = best[label][store.TypicalRows-1].Similarity
		}
	}
	return best
}

// typical returns this rank's examples of each cluster, with their excerpts and ids.
func typical(ctx context.Context, d *store.Dataset, r *fit.Result, model *store.Model) (best []examples, err error) {
	best = pickExamples(r)
	if d.Input != nil && ctx.Err() == nil { // An interrupted fit should not keep the user waiting.
		err = d.Input.Quote(ctx, model, best)
	}
	for _, list := range best {
		for n := range list {
			e := &list[n]
			e.ID = strings.ToValidUTF8(cmp.Or(d.IDs.At(int(e.Row)), e.ID), "\ufffd")
			e.Row = d.Number(d.First + e.Row)
			if err != nil {
				e.Excerpt = ""
			}
		}
	}
	return best, err
}

// gatherTypical returns, on rank 0, the best examples of all ranks. Collective.
func gatherTypical(group *ranks.Group, best []examples) []examples {
	if group.Size() == 1 {
		return best
	}
	mine, _ := json.Marshal(best) // These are finite numbers and strings.
	messages := ranks.GatherStrings(group, []string{string(mine)})
	if group.Rank() > 0 {
		return nil
	}
	clear(best)
	for _, message := range messages {
		var theirs []examples
		_ = json.Unmarshal([]byte(message), &theirs) // It was encoded just as mine was.
		for c, list := range theirs {
			for _, e := range list {
				offer(&best[c], e)
			}
		}
	}
	return best
}
