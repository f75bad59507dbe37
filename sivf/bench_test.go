package sivf_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/sivf-go/kmeans/internal/input"
	"github.com/sivf-go/kmeans/sivf"
)

// BenchmarkAssign takes a model from SIVF_MODEL and its zero-based svmlight
// input, with every column in use, from SIVF_ROWS.
func BenchmarkAssign(b *testing.B) {
	file, err := os.Open(os.Getenv("SIVF_MODEL"))
	if err != nil {
		b.Skip("SIVF_MODEL does not name a model")
	}
	m, err := sivf.Load(file)
	check(b, err)
	check(b, file.Close())
	d, err := input.Read(b.Context(), []string{os.Getenv("SIVF_ROWS")}, input.Options{Threads: 2})
	check(b, err)
	a, err := sivf.NewAssigner(m.Centroids(), sivf.Engine{})
	check(b, err)
	all := d.Matrix.Rows()
	for _, n := range []int{all, 1} {
		b.Run(fmt.Sprint("rows=", n), func(b *testing.B) {
			rows, labels, similarities := sivf.Matrix(*d.Matrix), make([]int32, n), make([]float32, n)
			assign := func(first int) {
				rows.Offsets = d.Matrix.Offsets[first:][:n+1]
				check(b, a.Assign(b.Context(), &rows, 1, labels, similarities))
			}
			if n == 1 {
				assign(0) // builds the inverted file
			}
			for first := 0; b.Loop(); first = (first + 7919) % (all - n + 1) {
				assign(first)
			}
		})
	}
}
