package corpus

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/facet"
	"github.com/sivf-go/kmeans/internal/store"
)

// facetsOf returns the columns of [Options.By].
func facetsOf(by []string) (facets []facet.Column) {
	for _, argument := range by {
		column, kind := facet.Split(argument)
		facets = append(facets, facet.Column{Facet: store.Facet{Column: column, Kind: kind}})
	}
	return facets
}

// continueFacets has the columns of a model's breakdowns read as they were for it.
func (r *reader) continueFacets(breakdowns []store.Breakdown) {
	var known []facet.Column
	for _, b := range breakdowns {
		known = append(known, facet.Column{Facet: b.Facet, Settled: true})
		r.facets = slices.DeleteFunc(r.facets, func(f facet.Column) bool { return f.Column == b.Column && (f.Kind == "" || f.Kind == b.Kind) })
	}
	r.facets = append(known, r.facets...)
}

// facetCellsOf returns a row's cells in the columns of [Options.By].
func facetCellsOf(in *detect.Input, r record) (cells []string, err error) {
	for _, column := range in.By {
		cell, err := in.String(strings.TrimSpace(r.Cell(column)))
		if err != nil {
			return nil, err
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// noteFacets keeps the cells of the next row.
func (b *builder) noteFacets(cells []string) {
	if b.facetCells == nil {
		b.facetCells = make([]store.Strings, len(b.facets))
	}
	for at, cell := range cells {
		b.facetCells[at].Add([]byte(cell))
	}
}

// takeFacets returns the columns of [Options.By], for some rows. Collective.
func (b *builder) takeFacets(rows int) (facets []store.FacetCells, err error) {
	if len(b.By) > 0 && !b.hasRecords() && rows > 0 {
		return nil, errors.New("--by needs a table or JSON that has a record for each row")
	}
	b.noteFacets(nil)
	for at, column := range b.facets {
		column.Cells, column.Group = b.facetCells[at], b.group
		cells, err := column.Read(rows)
		if err != nil {
			return nil, err
		}
		for n, warning := range column.Warnings {
			b.warn(fmt.Sprint("by ", at, " ", n), warning)
		}
		facets = append(facets, cells)
	}
	b.facetCells = nil
	return facets, nil
}
