package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// node is a cluster or a group. Its weights and similarities are in thousandths, which keeps the page small.
type node struct {
	Name         string    `json:"name"`
	Size         int64     `json:"size"`
	Parent       int32     `json:"parent"` // on the next level, or -1
	Terms        []string  `json:"terms,omitempty"`
	Weights      []int     `json:"weights,omitempty"`
	Nearest      []int32   `json:"nearest,omitempty"`
	Similarities []int     `json:"similarities,omitempty"`
	Cohesion     *float64  `json:"cohesion,omitempty"`
	Typical      []example `json:"typical,omitempty"`
}

// example is a typical row. Its keys are short, since a page may have very many.
type example struct {
	Similarity float64 `json:"s"`
	Source     string  `json:"from"` // its id, or else its place
	Excerpt    string  `json:"text,omitempty"`
}

func exampleOf(e sivf.Example, isText bool) example {
	number := fmt.Sprint("row ", e.Row, " from 0")
	if isText { // An older model does not know its line.
		number = fmt.Sprint("document ", e.Row+1)
	}
	return example{hundredths(e.Similarity), cmp.Or(e.ID, e.Place, number), e.Excerpt}
}

func hundredths(value float32) float64 { return math.Round(100*float64(value)) / 100 }

// levelsOf groups a model's clusters, and then the groups, until they are few enough for one screen.
func levelsOf(ctx context.Context, m *sivf.Model) (levels [][]node, err error) {
	for {
		nodes, err := nodesOf(ctx, m)
		if err != nil {
			return nil, err
		}
		levels = append(levels, nodes)
		filled, sized := 0, slices.Max(m.Sizes()) > 0
		for _, n := range nodes {
			if len(n.Terms) > 0 && (n.Size > 0 || !sized) {
				filled++
			}
		}
		groups := groupsFor(filled)
		if groups == 0 {
			return levels, nil
		}
		var parents []int32
		m, parents, err = m.Group(ctx, groups, sivf.Engine{})
		if err != nil {
			return nil, err
		}
		for i, parent := range parents {
			nodes[i].Parent = parent
		}
	}
}

// groupsFor returns the size of the level above one of n nodes, or 0 if they need no grouping.
func groupsFor(n int) int {
	const onScreen, mostMembers = 24, 40
	if n <= onScreen {
		return 0
	}
	top := min(onScreen, int(1.3*math.Sqrt(float64(n))))
	shrinking := float64(n) / float64(top)
	// The levels that are still needed share that equally.
	steps := math.Ceil(math.Log(shrinking) / math.Log(mostMembers))
	return int(math.Round(float64(n) / math.Pow(shrinking, 1/steps)))
}

func nodesOf(ctx context.Context, m *sivf.Model) ([]node, error) {
	descriptions, err := m.Describe(ctx, sivf.Engine{})
	if err != nil {
		return nil, err
	}
	s, sizes := m.Summary(), m.Sizes()
	nodes := make([]node, len(sizes))
	for c, d := range descriptions {
		n := &nodes[c]
		*n = node{Name: d.Name, Size: sizes[c], Parent: -1, Terms: d.Terms, Weights: thousandths(d.Weights), Nearest: d.Nearest, Similarities: thousandths(d.Similarities)}
		if s.Cohesion != nil && n.Size > 0 {
			n.Cohesion = new(hundredths(s.Cohesion[c]))
		}
		for i := 0; s.Typical != nil && i < len(s.Typical[c]); i++ {
			n.Typical = append(n.Typical, exampleOf(s.Typical[c][i], store.Open(m).Space.Text))
		}
	}
	return nodes, nil
}

func thousandths(values []float32) (rounded []int) {
	for _, value := range values {
		rounded = append(rounded, int(math.Round(1000*float64(value))))
	}
	return rounded
}
