// Package listing makes the list of a model's clusters, for the command and for Python.
package listing

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"slices"

	"github.com/sivf-go/kmeans/internal/trend"
	"github.com/sivf-go/kmeans/sivf"
)

// Cluster is a row of the list of clusters.
type Cluster struct {
	Number    int      `json:"cluster"`
	Size      int64    `json:"size"`
	Cohesion  *float32 `json:"cohesion"` // nil if the model does not hold it
	Name      string   `json:"name"`
	Terms     []string `json:"terms"`
	Nearest   []int32  `json:"nearest"`
	Group     *int32   `json:"group,omitempty"`
	GroupName string   `json:"group_name,omitempty"`
}

type clusterJSON struct {
	Cluster
	By []breakdownJSON `json:"by,omitempty"`
}

// breakdownJSON is a cluster's part of a breakdown.
type breakdownJSON struct {
	Column   string           `json:"column"`
	Kind     string           `json:"kind"`
	Counts   map[string]int64 `json:"counts,omitempty"`
	Mean     *float64         `json:"mean,omitempty"`
	NewSince string           `json:"new_since,omitempty"`
}

func breakdownsAsJSON(breakdowns []trend.Breakdown, cluster int) (all []breakdownJSON) {
	for _, b := range breakdowns {
		part := breakdownJSON{Column: b.Column, Kind: b.Kind, Counts: map[string]int64{}, NewSince: b.NewSince[cluster]}
		for at, value := range b.Values {
			if rows := b.Counts[cluster][at]; rows > 0 {
				part.Counts[value] = rows
			}
		}
		if b.Means != nil && b.Counts[cluster][0] > 0 {
			part.Mean = &b.Means[cluster]
		}
		all = append(all, part)
	}
	return all
}

// AddGroups puts the clusters of a model's list in n groups.
func AddGroups(ctx context.Context, model *sivf.Model, n int, list []Cluster) error {
	groups, groupOf, err := model.Group(ctx, n, sivf.Engine{})
	if err != nil {
		return err
	}
	descriptions, err := groups.Describe(ctx, sivf.Engine{})
	if err != nil {
		return err
	}
	for c, group := range groupOf {
		list[c].Group = &groupOf[c]
		if group >= 0 {
			list[c].GroupName = descriptions[group].Name
		}
	}
	return nil
}

// Of returns a row for each cluster.
func Of(ctx context.Context, model *sivf.Model, engine sivf.Engine) ([]Cluster, error) {
	descriptions, err := model.Describe(ctx, engine)
	if err != nil {
		return nil, err
	}
	sizes, cohesion := model.Sizes(), model.Summary().Cohesion
	list := make([]Cluster, len(sizes))
	for c, d := range descriptions {
		list[c] = Cluster{Number: c, Size: sizes[c], Name: d.Name, Terms: d.Terms, Nearest: d.Nearest}
		if cohesion != nil && sizes[c] > 0 {
			list[c].Cohesion = &cohesion[c]
		}
	}
	return list, nil
}

// WriteJSON writes a model's list as JSON Lines, with its breakdowns.
func WriteJSON(out io.Writer, list []Cluster, model *sivf.Model) error {
	breakdowns := trend.Of(model)
	w := bufio.NewWriter(out) // Flush reports errors.
	for _, c := range list {
		c.Terms, c.Nearest = append([]string{}, c.Terms...), append([]int32{}, c.Nearest...) // not null
		line, _ := json.Marshal(clusterJSON{c, breakdownsAsJSON(breakdowns, c.Number)})      // These are finite numbers and strings.
		_, _ = w.Write(append(line, '\n'))
	}
	return w.Flush()
}

// Names returns the clusters' names. Describe would also find their neighbours, which stored names do not need.
func Names(ctx context.Context, model *sivf.Model, engine sivf.Engine) (names []string, err error) {
	if stored := model.Summary().Names; stored != nil && !slices.Contains(stored, "") {
		return stored, nil
	}
	descriptions, err := model.Describe(ctx, engine)
	for _, d := range descriptions {
		names = append(names, d.Name)
	}
	return names, err
}
