// Package finish is the last step of reading. It gives the keys of collected rows their columns, and makes a dataset.
// Vocabulary, weights and warnings are agreed between the ranks here.
//
// Each purpose has a type: a Fit makes a new space of columns, a Model keeps the space of a model, an
// Update keeps new terms beside the model's, and a Sample is a Fit of some rows that know their places.
package finish

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/collect"
	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/facet"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// Purpose is what a whole input has been read for.
type Purpose interface {
	// Dataset returns this rank's rows. Collective.
	Dataset(rows *collect.Whole) (*store.Dataset, error)
	// Conclude says what all ranks have found, after Dataset. Collective.
	Conclude() Conclusion
}

// Job is what every purpose needs.
type Job struct {
	Reader *count.Reader // that has counted the rows
	Group  *ranks.Group
	Path   string // the first input, or ""
	Facets []facet.Column
	By     bool // the user has named some of the facets
}

// take moves rows into a dataset whose values are as they were read. toColumns replaces
// a row's keys by their columns, moves the keys that have a column to the front, and returns how many they are.
func (j Job) take(rows *collect.Rows, space *store.Space, toColumns csr.RowEditor) *store.Dataset {
	m := rows.Matrix
	sorters := make([]paddedSorter, j.Reader.Threads)
	isOrdered := !j.Reader.ByWord() && !j.Reader.Features.Reordered
	m.Rewrite(j.Reader.Threads, func(w, row int, keys []int32, values []float32) int {
		kept := toColumns(w, row, keys, values)
		if !isOrdered {
			sorters[w].Sort(keys[:kept], values[:kept])
		}
		return kept
	})
	m.Cols = space.Cols
	return &store.Dataset{Matrix: &m, Space: space, IDs: rows.IDs, ForModel: j.Reader.Model != nil}
}

type paddedSorter struct {
	csr.Sorter
	_ machine.Padding
}

// byTable returns the function for take that looks keys up in a table.
func byTable(columns []int32) csr.RowEditor {
	return func(_, _ int, keys []int32, values []float32) (kept int) {
		for h, key := range keys {
			col := columns[key]
			keys[kept], values[kept] = col, values[h]
			kept += int(uint32(^col) >> 31)
		}
		return kept
	}
}

// place gives a dataset its place among the ranks' rows, and what a model will show of its input. Collective.
func (j Job) place(d *store.Dataset, rows *collect.Whole) (err error) {
	if j.Path != "" {
		d.Name = filepath.Base(j.Path)
	}
	var rowsBefore int64
	rowsBefore, d.Rows = ranks.Place(j.Group, int(rows.Count))
	d.First, _ = ranks.Place(j.Group, d.Matrix.Rows())
	anyLeftOut := ranks.Any(j.Group, rows.Numbers != nil)
	if anyLeftOut {
		own := store.Numbering{Numbers: rows.Numbers}
		numbers := make([]int64, d.Matrix.Rows())
		for row := range numbers {
			numbers[row] = rowsBefore + own.Number(int64(row))
		}
		d.Numbers = append([]int64{}, ranks.All(j.Group, numbers)...)
	}
	d.Places = j.gatherPlaces(rows.Places, rowsBefore)
	if d.Space.Text {
		d.Sample = j.sampleOf(&rows.Sampler)
	}
	d.Facets, err = j.readFacets(&rows.Rows, d.Matrix.Rows())
	return err
}

// gatherPlaces returns the places of all ranks on rank 0. Collective.
func (j Job) gatherPlaces(own collect.Places, rowsBefore int64) (all store.Places) {
	skippedBefore, _ := ranks.Place(j.Group, int(own.Skipped))
	for i := range own.Files {
		own.Files[i].Row += rowsBefore
		own.Files[i].Skipped += skippedBefore
	}
	for i := range own.Skips {
		own.Skips[i].Row += rowsBefore
		own.Skips[i].Total += skippedBefore
	}
	all.Skips = ranks.Gather(j.Group, own.Skips)
	mine, _ := json.Marshal(own.Files) // These are numbers and strings.
	messages := ranks.GatherStrings(j.Group, []string{string(mine)})
	for _, message := range messages {
		var theirs []store.FileStart
		_ = json.Unmarshal([]byte(message), &theirs) // It was encoded just as mine was.
		all.Files = append(all.Files, theirs...)
	}
	return all
}

// sampleOf returns this rank's part of the sample of the text. Collective.
func (j Job) sampleOf(sampler *collect.TextSampler) store.TextSample {
	r := j.Reader
	_, bytes := ranks.Place(j.Group, int(sampler.Bytes))
	return store.TextSample{Texts: sampler.Thin(bytes), Tokenizer: words.NewTokenizer(r.Words, r.Fillers, r.NoNumbers)}
}

// readFacets returns the values of the columns to break down by, for so many rows. Collective.
func (j Job) readFacets(collected *collect.Rows, rows int) (facets []store.FacetCells, err error) {
	if j.By && !j.Reader.HasRecords() && rows > 0 {
		return nil, errors.New("--by needs a table or JSON that has a record for each row")
	}
	for at := range j.Facets {
		cells, err := j.Facets[at].Read(&collected.Facets[at], rows)
		if err != nil {
			return nil, err
		}
		isSame := func(other store.FacetCells) bool { return other.Column == cells.Column && other.Kind == cells.Kind }
		if j.Facets[at].OfModel || !slices.ContainsFunc(facets, isSame) {
			facets = append(facets, cells)
		}
	}
	return facets, nil
}
