package sivf

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/store"
)

// This file takes in a corpus, which has words and weights beside its rows.

// ownDataset reports whether the rows are a corpus itself, and returns what that holds. It may be nil.
func ownDataset(rows Rows) (d *store.Dataset, isCorpus bool) {
	holder, ok := rows.(store.Holder[store.Dataset])
	if !ok || !store.HoldsDirectly(holder) {
		return nil, false
	}
	return store.Open(holder), true
}

// convertDataset is convert for a corpus.
func convertDataset(d *store.Dataset) (m *csr.Matrix, copied bool, err error) {
	switch {
	case d == nil:
		return nil, false, errNil
	case d.Space.IDs != nil:
		return d.Public(), true, nil
	}
	m, copied = d.Weighed(1)
	return m, copied, nil
}

// datasetOf returns the dataset of a corpus, or of a type that embeds one, and nil for other rows.
func datasetOf(rows Rows) (*store.Dataset, error) {
	if d, isCorpus := ownDataset(rows); isCorpus {
		return d, nil
	}
	holder, embedsCorpus := rows.(store.Holder[store.Dataset])
	if !embedsCorpus {
		return nil, nil
	}
	shown, err := gather(rows)
	if err != nil {
		return nil, err
	}
	return viewOf(store.Open(holder), shown), nil
}

// viewOf returns a dataset for the rows that a type shows of the corpus that it embeds. If these rows are not
// the corpus's own, they keep only its words and weights, so that a model does not weigh them a second
// time. If they have other columns, it returns nil.
func viewOf(d *store.Dataset, shown *csr.Matrix) *store.Dataset {
	if d == nil || shown.Cols != d.Space.PublicCols() {
		return nil
	}
	own := d.Public()
	if slices.Equal(own.Offsets, shown.Offsets) && slices.Equal(own.Indices, shown.Indices) && slices.Equal(own.Values, shown.Values) {
		return d
	}
	for h, public := range shown.Indices {
		col, known := d.Space.FromPublic(public)
		if !known {
			return nil
		}
		shown.Indices[h] = int32(col)
	}
	shown.Cols = d.Space.Cols
	return &store.Dataset{Matrix: shown, Origin: store.OfCaller, Space: d.Space}
}
