package detect

import (
	"fmt"
	"slices"
	"strings"
)

// This file finds sparse vectors in the form of Qdrant and Pinecone: a list of indices, and a list of as many values.

// pair names the two lists of a sparse vector. In a table whose cells have both lists, the two names are the same.
type pair struct{ indices, values string }

// name is what --column calls the pair: the field that holds it, or else its values.
func (p pair) name() string { return strings.TrimSuffix(p.values, ".values") }

// pairs returns the pairs that the sampled columns or fields form.
func (s sampled) pairs() (pairs []pair) {
	plain := make([]string, len(s.names))
	for column, name := range s.names {
		plain[column] = strings.ToLower(strings.TrimSpace(name))
	}
	for column, name := range s.names {
		own, values := s.profiles[column].list, -1
		if prefix, isIndices := strings.CutSuffix(plain[column], "indices"); isIndices {
			values = slices.Index(plain, prefix+"values")
		}
		switch {
		case s.isSetAside(column):
		case values >= 0 && own.areLists() && s.profiles[values].list.areLists():
			pairs = append(pairs, pair{name, s.names[values]})
		case s.rows != nil && own.pairs > 0 && own.pairs == own.others:
			pairs = append(pairs, pair{name, name})
		}
	}
	return pairs
}

// choosePair reports whether each row is a sparse vector. Text and dense vectors come first, unless the sparse vector was asked for.
func (in *Input) choosePair(s sampled, noun string, o Options) bool {
	pairs := s.pairs()
	if len(pairs) == 0 || o.ModelOfText || in.Format == Triplets {
		return false
	}
	at := 0
	switch {
	case len(o.Columns) > 0:
		at = slices.IndexFunc(pairs, func(p pair) bool {
			return slices.ContainsFunc(o.Columns, func(name string) bool { return Find([]string{p.name(), p.values}, name) >= 0 })
		})
	case len(o.ModelColumns) > 0:
		at = slices.IndexFunc(pairs, func(p pair) bool { return slices.Equal(o.ModelColumns, []string{p.indices, p.values}) })
	case s.hasText() || s.hasVectorsBeside(pairs):
		in.doubt("sparse", fmt.Sprintf("its sparse vectors are not read; --column %.60q reads those", pairs[0].name()))
		return false
	case len(pairs) > 1:
		in.doubt("sparse", fmt.Sprintf("the sparse vectors in %.60q are read; --column %.60q reads the others", pairs[0].name(), pairs[1].name()))
	}
	if at < 0 {
		return false
	}
	p := pairs[at]
	in.Content, in.IsSparse, in.Chosen = Numbers, true, []string{p.indices, p.values}
	in.Columns = []int{slices.Index(s.names, p.values), slices.Index(s.names, p.indices)}
	in.Fields.Indices, in.Fields.Vector = p.indices, p.values
	in.state("sparse vectors in the " + describeColumns(noun, slices.Compact(slices.Clone(in.Chosen))))
	in.Guessed = in.Guessed || len(o.Columns)+len(o.ModelColumns) == 0
	return true
}

// hasVectorsBeside reports whether a column has dense vectors, and is no part of some pairs.
func (s sampled) hasVectorsBeside(pairs []pair) bool {
	for column, p := range s.profiles {
		if p.list.areVectors() && !s.isSetAside(column) && !isPartOf(pairs, s.names[column]) {
			return true
		}
	}
	return false
}

func isPartOf(pairs []pair, name string) bool {
	return slices.ContainsFunc(pairs, func(p pair) bool { return name == p.indices || name == p.values })
}
