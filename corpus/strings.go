package corpus

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/facet"
	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// FromStrings returns a row for each document, which must be UTF-8. With [Options.Ranks], every process must call it.
func FromStrings(ctx context.Context, o Options, documents ...string) (*Corpus, error) {
	return FromColumns(ctx, o, documents)
}

// Column is a column to break clusters down by.
type Column struct {
	Name       string   // as in [Options.By], so it may end in a kind such as ":category"
	Cells      []string // one for each document; "" if it has none
	AreNumbers bool     // they are written as in JSON, and need no guess of what a point means
}

// FromColumns is [FromStrings] for documents that have further columns, which take the place of [Options.By].
// With [Options.Ranks], every process must call it.
func FromColumns(ctx context.Context, o Options, documents []string, by ...Column) (*Corpus, error) {
	var cells [][]string
	if len(by) > 0 {
		o.By = nil
	}
	for _, column := range by {
		o.By = append(o.By, column.Name)
	}
	p, err := newPlan(o)
	if err == nil {
		cells, err = p.cellsOfFacets(by, len(documents))
	}
	err = ranks.Agree(ranks.New(o.Ranks), err)
	if err != nil {
		return nil, err
	}
	rules := p.rules.ForText()
	documentOf := func(row int) walk.Document {
		return walk.Document{Text: string(rules.Visible(words.BytesOf(documents[row])))}
	}
	p.shareOpening(len(documents), documentOf)
	r := reading{plan: p, rows: p.newWhole(false), documentOf: documentOf}
	r.rows.Texts = nil // The documents are at hand.
	job := p.job(count.NewReader(p.rules, r.rows), "")
	err = ranks.Agree(p.group, job.Reader.ReadStrings(ctx, documents, cells))
	if err != nil {
		return nil, err
	}
	return r.finish(job, p.purpose(job, &r.novelty))
}

// cellsOfFacets returns the cells of each column to break down by, which are nil for a model's column that is not given.
func (p *plan) cellsOfFacets(by []Column, rows int) (all [][]string, err error) {
	byName := map[string][]string{}
	for _, column := range by {
		name, _ := facet.Split(column.Name)
		if len(column.Cells) != rows {
			return nil, fmt.Errorf("--by %s has %d cells for %d documents", name, len(column.Cells), rows)
		}
		cells := slices.Clone(column.Cells)
		for row, cell := range cells {
			if !utf8.ValidString(cell) {
				return nil, fmt.Errorf("--by %s: cell %d is not UTF-8", name, row)
			}
			cells[row] = strings.TrimSpace(cell)
			if column.AreNumbers && cells[row] != "" {
				cells[row] = table.Typed(cells[row])
			}
		}
		byName[name] = cells
	}
	for _, name := range slices.Concat(p.rules.Detect.ModelBy, p.rules.Detect.By) {
		all = append(all, byName[name])
	}
	return all, nil
}

// shareOpening is lookAhead for the documents that each rank has in memory. Collective.
func (p *plan) shareOpening(rows int, documentOf func(row int) walk.Document) {
	if p.rules.Language != language.Auto || p.group.Size() == 1 {
		return
	}
	var own, all language.Opening
	for row := 0; row < rows && !own.IsFull(); row++ {
		own.Add(documentOf(row).Text)
	}
	texts := ranks.AllStrings(p.group, own.Texts)
	for _, text := range texts {
		all.Add(text)
	}
	p.rules.Opening = &all
}
