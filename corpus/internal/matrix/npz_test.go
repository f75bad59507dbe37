package matrix

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/csr"
)

func archiveOf(t *testing.T, m *csr.Matrix) *npz {
	var file bytes.Buffer
	if err := WriteNPZ(&file, m, func(col int32) uint64 { return uint64(col) }, uint64(m.Cols)); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	opened, err := openNPZ(archive)
	if err != nil {
		t.Fatal(err)
	}
	return opened
}

// listing returns a sink that prints its rows.
func listing(text *strings.Builder) Sink {
	return func(b *Block, _ float64) error {
		for row, end := range b.Ends {
			fmt.Fprintln(text, b.IDs[b.startOf(row):end], b.Values[b.startOf(row):end])
		}
		return nil
	}
}

func TestStreamedRowsEqualThoseOfEntries(t *testing.T) {
	m := &csr.Matrix{Cols: 5000}
	m.Append(nil, nil)
	m.Append([]int32{7, 2, 7, 9}, []float32{1, 2, 3, 0})
	long := csr.Synthetic{Terms: m.Cols, Length: 60}.Matrix(3 * runEntries / 50)
	for i := range long.Rows() {
		m.Append(long.Row(i))
	}
	m.Append(nil, nil)
	for _, o := range []Options{{Threads: 3}, {Threads: 1, Share: func(rows int) (int, int) { return rows / 3, rows - 9 }}} {
		var got, want strings.Builder
		shape, err := archiveOf(t, m).read(t.Context(), o, listing(&got))
		entries, _ := NewEntries(uint64(m.Rows()), uint64(m.Cols), o)
		for i := range m.Rows() {
			cols, values := m.Row(i)
			for h, col := range cols {
				entries.Add(uint64(i), uint64(col), values[h])
			}
		}
		wantShape, _ := entries.Emit(listing(&want))
		if err != nil || got.String() != want.String() || shape.Rows != wantShape.Rows {
			t.Errorf("got %d rows and the error %v, want %d, or the rows differ", shape.Rows, err, wantShape.Rows)
		}
	}
}

func TestStreamedFaultsNameTheirEntry(t *testing.T) {
	indices, values := []int32{0, 1, 2}, []float32{1, 1, 1}
	for want, m := range map[string]*csr.Matrix{
		"entry 2: indices.npy: the element 2 is not an index below 2": {Cols: 2, Offsets: []int64{0, 3}, Indices: indices, Values: values},
		"entry 1: data.npy: the value NaN":                            {Cols: 3, Offsets: []int64{0, 3}, Indices: indices, Values: []float32{1, float32(math.NaN()), 1}},
		"entry 2: indptr.npy: the offsets do not rise":                {Cols: 3, Offsets: []int64{0, 2, 1, 3}, Indices: indices, Values: values},
		"entry 1: indptr.npy: the offsets do not rise":                {Cols: 3, Offsets: []int64{0, 1}, Indices: indices, Values: values},
		"indptr.npy: the element 1 is not an index below 1":           {Cols: 3, Offsets: []int64{1, 3}, Indices: indices, Values: values},
	} {
		_, err := archiveOf(t, m).read(t.Context(), Options{Threads: 2}, listing(new(strings.Builder)))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
