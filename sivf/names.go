package sivf

import (
	"cmp"
	"context"
	"slices"

	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/naming"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// describeFit is the step after the fit of a corpus. It gives rank 0's model the names of its clusters, its common
// words and its typical rows. Any name that it has already is kept. An error only means that
// excerpts are missing. Collective.
func describeFit(ctx context.Context, model *store.Model, d *store.Dataset, r *fit.Result, threads int, group *ranks.Group) (err error) {
	texts := textsByCluster(d.Sample.Texts, r, group)
	// Reading the input again keeps only one core busy, so the names are made meanwhile.
	workers := min(threads, 2)
	machine.Each(workers, func(worker int) {
		if worker == 0 {
			err = addTypicalRows(ctx, model, d, r, group)
		}
		if worker == workers-1 && r.Census != nil && group.Rank() == 0 {
			model.Summary.Common = r.Census.Common
			naming.Name(model, naming.Input{
				Strong: r.Census.Strong, Texts: texts, Kept: model.Summary.Names, Tokenizer: d.Sample.Tokenizer, Threads: threads,
			})
		}
	})
	if model.Space.CharNgrams > 0 { // Nobody searches for runs of characters.
		model.Summary.Common = nil
	}
	return err
}

// textsByCluster returns, on rank 0, enough sampled documents of each cluster to find its phrases. Collective.
func textsByCluster(sample []store.SampledText, r *fit.Result, group *ranks.Group) [][]string {
	const inAll, fewest, most = 20_000, 12, 200
	enough := min(max(inAll/len(r.Sizes), fewest), most)
	type draw struct {
		cluster int32
		hash    uint32
	}
	// pick visits the draws with the lowest hashes in each cluster.
	pick := func(draws []draw, visit func(at int)) {
		order, taken := make([]int32, len(draws)), make([]int, len(r.Sizes))
		for at := range order {
			order[at] = int32(at)
		}
		slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(draws[a].hash, draws[b].hash), cmp.Compare(a, b)) })
		for _, at := range order {
			if c := draws[at].cluster; c >= 0 && taken[c] < enough {
				taken[c]++
				visit(int(at))
			}
		}
	}
	var all, draws []draw
	var texts []string
	for _, text := range sample {
		all = append(all, draw{r.Labels[text.Row], text.Hash})
	}
	pick(all, func(at int) { draws, texts = append(draws, all[at]), append(texts, sample[at].Text) })
	draws = ranks.Gather(group, draws)
	texts = ranks.GatherStrings(group, texts)
	byCluster := make([][]string, len(r.Sizes))
	pick(draws, func(at int) { byCluster[draws[at].cluster] = append(byCluster[draws[at].cluster], texts[at]) })
	return byCluster
}
