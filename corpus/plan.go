package corpus

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/collect"
	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/facet"
	"github.com/sivf-go/kmeans/corpus/internal/finish"
	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// plan is checked options, in the terms of each step of reading.
type plan struct {
	Options
	rules  count.Rules
	facets []facet.Column // the model's columns come first
	group  *ranks.Group
}

func newPlan(o Options) (*plan, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	o.Threads, _ = machine.Threads(o.Threads) // Check has passed them.
	lists := slices.DeleteFunc(append([]string{o.StopWords}, o.MoreStopWords...), func(name string) bool { return name == "" })
	if len(lists) == 0 && o.DropWords != nil {
		lists = []string{language.None}
	}
	p := &plan{Options: o, group: ranks.New(o.Ranks), rules: count.Rules{
		Spelling: words.SpellingOf(append(slices.Clone(lists), o.Stem)...), Stem: o.Stem, StopLists: lists, DropWords: o.DropWords,
		Grams:    store.Grams{CharNgrams: o.CharNgrams, NoNumbers: o.NoNumbers},
		Encoding: o.Encoding, Transpose: o.Transpose, IgnoreCount: o.IgnoreCount, IndexBase: o.IndexBase, Threads: o.Threads, SamplesText: true,
		Detect: detect.Options{Format: detect.Format(o.Format), Columns: o.Columns, IDColumn: o.IDColumn, NoHeader: o.NoHeader, Sheet: o.Sheet},
	}}
	if o.Ngrams > 1 {
		p.rules.Ngrams = o.Ngrams
	}
	if o.Language != language.None {
		p.rules.Language = o.Language
	}
	var known []store.Breakdown
	if o.Model != nil {
		model := store.Open(o.Model)
		if err := p.follow(&model.Space); err != nil {
			return nil, err
		}
		if o.NewTerms || len(o.By) > 0 {
			known = model.Summary.Breakdowns
		}
	}
	p.planFacets(known)
	return p, nil
}

// follow has the input read as a model's input was.
func (p *plan) follow(space *store.Space) error {
	r, d := &p.rules, &p.rules.Detect
	r.Model, r.Grams = space, space.Grams
	*r = withWordsOf(space, *r)
	d.ModelColumns, d.ModelNoHeader, d.ModelOfText, d.ModelSheet = space.Columns, space.NoHeader, space.Text, space.Sheet
	if !space.ByWord() {
		d.ModelFeatures = space.Words
	}
	if r.Language != "" && language.Named(r.Language) == nil {
		return fmt.Errorf("the model's language is %q, which this release lacks; upgrade sivf", r.Language)
	}
	if r.Stem != "" && !language.Named(r.Stem).HasStems() {
		return fmt.Errorf("the model is stemmed as %q, which this release cannot do; upgrade sivf", r.Stem)
	}
	return nil
}

// withWordsOf returns rules that split text as it was split for a space.
func withWordsOf(space *store.Space, r count.Rules) count.Rules {
	r.Language, r.Stem = space.Language, space.Stem
	r.Spelling, r.Markup = words.Earlier, words.FragmentTags
	if filter := space.Filter; filter != nil && filter.Spelling != "" {
		r.Spelling, r.Markup = words.Spelling(filter.Spelling), words.AnyTags
		if filter.EvidentTags {
			r.Markup = words.EvidentTags
		}
	}
	return r
}

// planFacets lists the columns of a model's breakdowns, which keep their kinds, and then the others of [Options.By].
func (p *plan) planFacets(known []store.Breakdown) {
	for _, b := range known {
		p.facets = append(p.facets, facet.NewColumn(b.Facet, true))
		p.rules.Detect.ModelBy = append(p.rules.Detect.ModelBy, b.Column)
	}
	for _, argument := range p.By {
		column, kind := facet.Split(argument)
		if !slices.ContainsFunc(known, func(b store.Breakdown) bool { return b.Column == column && (kind == "" || kind == b.Kind) }) {
			p.facets = append(p.facets, facet.NewColumn(store.Facet{Column: column, Kind: kind}, false))
			p.rules.Detect.By = append(p.rules.Detect.By, column)
		}
	}
}

func (p *plan) find(paths []string) (*walk.Input, error) {
	if slices.Contains(paths, "-") && p.group.Size() > 1 {
		return nil, errors.New("standard input cannot be shared between ranks; give a file")
	}
	return walk.Find(walk.Options{
		Detect: p.rules.Detect, Encoding: p.Encoding, Include: p.Include, DecodesMail: p.rules.Language != "", AllColumns: p.Records, Threads: p.Threads,
	}, paths)
}

// lookAhead finds the documents that settle the language, for a reader that will not begin with them.
func (p *plan) lookAhead(ctx context.Context, input *walk.Input) {
	if p.rules.Language == language.Auto {
		p.rules.Opening = p.rules.LookAhead(ctx, input)
	}
}

// collecting returns the options of a collector, for an input that can be read again or not.
func (p *plan) collecting(repeatable bool) collect.Options {
	return collect.Options{Facets: len(p.facets), Records: p.Records && !repeatable, Threads: p.Threads, Progress: p.Progress}
}

// newWhole returns a collector of all rows, for an input that can be read again or not.
func (p *plan) newWhole(repeatable bool) *collect.Whole {
	whole := collect.NewWhole(p.collecting(repeatable))
	whole.Sampler.KeepsAll = p.rules.CharNgrams > 0
	if p.Excerpts && !repeatable {
		whole.Texts = new(collect.Texts)
	}
	return whole
}

// job returns what finishing needs. path is the first input.
func (p *plan) job(reader *count.Reader, path string) finish.Job {
	facets := slices.Clone(p.facets)
	for at := range facets {
		facets[at].Group, facets[at].Threads = p.group, p.Threads
	}
	return finish.Job{Reader: reader, Group: p.group, Path: path, Facets: facets, By: len(p.By) > 0}
}

// purpose returns what a whole input is read for. Any novelty that is measured goes to the second argument.
func (p *plan) purpose(job finish.Job, novelty *finish.Novelty) finish.Purpose {
	switch {
	case p.NewTerms:
		return finish.Update{Job: job}
	case p.Model != nil:
		return p.forModel(job, novelty)
	}
	return p.forFit(job)
}

func (p *plan) forFit(job finish.Job) *finish.Fit {
	fit := &finish.Fit{Job: job, Vocabulary: p.Vocabulary, MinDF: p.MinDF, MaxDF: p.MaxDF, LinearTF: p.LinearTF}
	if p.Weighting != "auto" {
		fit.Weighting = store.Weighting(p.Weighting)
	}
	return fit
}

func (p *plan) forModel(job finish.Job, novelty *finish.Novelty) *finish.Model {
	if !p.Novelty || p.NewTerms {
		return &finish.Model{Job: job, NewTerms: p.NewTerms}
	}
	novelty.UnknownTerms = map[string]int64{}
	return &finish.Model{Job: job, Novelty: novelty}
}
