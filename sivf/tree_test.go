package sivf

import (
	"reflect"
	"slices"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
)

func modelFrom(t *testing.T, centroids *csr.Matrix) *Model {
	m, err := NewModel((*Matrix)(centroids))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func checkTree(t *testing.T, m *Model, branching int, balanced bool) [][]int32 {
	t.Helper()
	tree, err := m.Tree(t.Context(), branching, balanced, Engine{})
	k, _ := m.Dims()
	if err != nil || len(tree[len(tree)-1]) != k {
		t.Fatalf("%d clusters, branching %d: got %v and %v", k, branching, tree, err)
	}
	above := 1
	for level, parents := range tree {
		children := make([]int, above)
		for _, parent := range parents {
			children[parent]++
		}
		if least, most := slices.Min(children), slices.Max(children); least < 1 || most > branching || balanced && most > least+1 {
			t.Fatalf("%d clusters, branching %d: the nodes of level %d have from %d to %d children", k, branching, level, least, most)
		}
		above = len(parents)
	}
	if other, _ := m.Tree(t.Context(), branching, balanced, Engine{Threads: 3, Kernel: "generic"}); !reflect.DeepEqual(other, tree) {
		t.Error("the tree depends on the engine")
	}
	return tree
}

func TestAnyModelHasATree(t *testing.T) {
	copies, blank, mostlyBlank := &csr.Matrix{Cols: 3}, &csr.Matrix{Cols: 3}, csr.Synthetic{Terms: 50, Length: 5}.Matrix(3)
	for range 40 {
		copies.Append([]int32{1}, []float32{2})
		blank.Append(nil, nil)
		mostlyBlank.Append(nil, nil)
	}
	usual := csr.Synthetic{Terms: 900, Length: 20, Topics: 12}
	for _, centroids := range []*csr.Matrix{copies, blank, mostlyBlank, usual.Matrix(1), usual.Matrix(17), usual.Matrix(300)} {
		for _, branching := range []int{2, 5, 16} {
			checkTree(t, modelFrom(t, centroids), branching, false)
			checkTree(t, modelFrom(t, centroids), branching, true)
		}
	}
	if _, err := modelFrom(t, copies).Tree(t.Context(), 1, false, Engine{}); err == nil {
		t.Error("a branching of 1 was taken")
	}
}

// Cluster c shares a term with those of its family, c mod 9, and another with those of its clan, c mod 3.
func TestATreeFindsPlantedLevels(t *testing.T) {
	centroids := &csr.Matrix{Cols: 40}
	for c := range int32(27) {
		centroids.Append([]int32{c % 3, 3 + c%9, 12 + c}, []float32{1, 1, 1})
	}
	tree := checkTree(t, modelFrom(t, centroids), 3, true)
	for c, family := range tree[2] {
		if family != tree[2][c%9] || tree[1][family] != tree[1][tree[2][c%3]] {
			t.Fatalf("cluster %d is astray in %v", c, tree)
		}
	}
}
