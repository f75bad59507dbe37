package collect

import (
	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/store"
)

// A batch has from 8 to 64 MB of entries.
const leastBatch, mostBatch = 1 << 20, 8 << 20

// Batches passes the rows on whenever they are enough. It is a count.Collector.
type Batches struct {
	Rows
	entries int // that make a batch
	pass    func() error
}

// NewBatches returns a collector that calls pass with each full batch in its Rows. The last batch is what remains there.
func NewBatches(o Options, model *store.Model, pass func() error) *Batches {
	// A batch must repay loading the centroids' panels.
	return &Batches{newRows(o), min(max(2*len(model.Centroids.Values), leastBatch), mostBatch), pass}
}

// Add takes some rows. Once empty rows have been left out, all the rest are one batch.
func (b *Batches) Add(rows *count.Rows) error {
	if err := b.add(rows, 0); err != nil {
		return err
	}
	m := &b.Matrix
	if len(m.Values)+8*m.Rows()+b.Held.Bytes/4 < b.entries || b.Numbers != nil {
		return nil
	}
	indices, values := m.Indices[:0], m.Values[:0]
	err := b.pass()

	// That batch is done with, so its memory is used again.
	b.Matrix = csr.Matrix{Indices: indices, Values: values}
	b.IDs, b.Held = store.Strings{}, walk.Held{}
	clear(b.Facets)
	return err
}
