package sivf

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// typicalRows are kept for each cluster.
const typicalRows = 3

// examples are a cluster's most typical rows, best first.
type examples = []store.Example

// offer enters an example, unless enough are as good.
func offer(best *examples, e store.Example) {
	at := len(*best)
	for at > 0 && (*best)[at-1].Similarity < e.Similarity {
		at--
	}
	if at < typicalRows {
		*best = slices.Insert((*best)[:min(len(*best), typicalRows-1)], at, e)
	}
}

// typical returns, on rank 0, the rows of all ranks that are closest to each centroid.
func typical(group *ranks.Group, d *store.Dataset, r *fit.Result) []examples {
	best := make([]examples, len(r.Sizes))
	for i, label := range r.Labels {
		if label >= 0 {
			offer(&best[label], store.Example{Row: int64(i), Similarity: r.Similarities[i]})
		}
	}
	for _, list := range best {
		for n := range list {
			e := &list[n]
			e.ID, e.Excerpt = strings.ToValidUTF8(d.IDs.At(int(e.Row)), "\ufffd"), d.Excerpts.At(int(e.Row))
			e.Row = d.Number(d.First + e.Row)
		}
	}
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
