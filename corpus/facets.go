package corpus

import (
	"errors"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/facet"
	"github.com/sivf-go/kmeans/internal/store"
)

// byColumns returns the columns of [Options.By], without their kinds.
func (o Options) byColumns() (columns []string) {
	for _, argument := range o.By {
		column, _ := facet.Split(argument)
		columns = append(columns, column)
	}
	return columns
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
		b.facetCells = make([]store.Strings, len(b.By))
	}
	for at, cell := range cells {
		b.facetCells[at].Add([]byte(cell))
	}
}

// takeFacets returns the columns of [Options.By], for some rows. Collective.
func (b *builder) takeFacets(rows int) (facets []store.FacetCells, err error) {
	if len(b.By) > 0 && !b.hasRecords() {
		return nil, errors.New("--by needs a table or JSON that has a record for each row")
	}
	b.noteFacets(nil)
	for at, argument := range b.By {
		column := facet.Column{Cells: b.facetCells[at], Group: b.group}
		column.Name, column.Kind = facet.Split(argument)
		cells, err := column.Read(rows)
		if err != nil {
			return nil, err
		}
		for _, warning := range column.Warnings {
			b.warn(warning, warning)
		}
		facets = append(facets, cells)
	}
	b.facetCells = nil
	return facets, nil
}
