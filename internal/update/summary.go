package update

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/census"
	"github.com/sivf-go/kmeans/internal/store"
)

// This file joins what a model knows of its old rows with what is found of the new rows.

// History is what a model has of its old rows, in the columns of the wider space.
type History struct {
	*store.Model
	// rowsPerUnit turns a cluster's part of a column's sum into rows. It is nil unless the model's idf tells how many rows have each column.
	rowsPerUnit []float64
}

// HistoryOf takes a model before and after Widen.
func HistoryOf(before, wider *store.Model) History {
	h := History{Model: wider}
	if wider.Space.IDF == nil || wider.Space.Words == nil {
		return h
	}
	h.rowsPerUnit = wider.ColumnSums()
	for col, sum := range h.rowsPerUnit {
		if old, known := before.Space.Find(&wider.Space, int32(col), false); known && sum > 0 {
			h.rowsPerUnit[col] = before.RowsWith(int32(old)) / sum
		}
	}
	return h
}

// estimate returns about how many old rows of a cluster have a column.
func (h History) estimate(cluster int, col int32) int64 {
	if h.rowsPerUnit == nil || cluster >= len(h.Summary.Sizes) {
		return 0
	}
	rows := math.Abs(h.Value(cluster, col)) * h.Summary.Length(cluster) * h.rowsPerUnit[col]
	return min(int64(math.Round(max(rows, 0))), h.Summary.Sizes[cluster])
}

// isMostlyNew reports whether a cluster has more new rows than old rows, and so is to be named afresh.
func (h History) isMostlyNew(cluster int, newSizes []int64) bool {
	return newSizes[cluster] > h.Summary.Sizes[cluster]
}

// Count adds the old rows to a census of the new, of which each cluster has some number. A cluster keeps its phrases unless most of its rows are new.
func (h History) Count(counted *census.Census, newSizes []int64, allRows int64) {
	for c := range h.Summary.Sizes {
		for at := range counted.Strong[c] {
			keyword := &counted.Strong[c][at]
			old := store.Keyword{Rows: h.estimate(c, keyword.Column)}
			if h.Summary.Keywords != nil {
				if at := slices.IndexFunc(h.Summary.Keywords[c], func(w store.Keyword) bool { return w.Column == keyword.Column }); at >= 0 {
					old = h.Summary.Keywords[c][at]
				}
			}
			keyword.Rows += old.Rows
			if !h.isMostlyNew(c, newSizes) {
				keyword.Text = old.Text
			}
		}
	}
	counted.Common = h.joinCommon(counted.Common, allRows)
}

// KeptNames returns the names of a model of log lines or of character n-grams, whose terms cannot give them again. A cluster
// whose rows are mostly new has "", if the rows are documents.
func (h History) KeptNames(newSizes []int64, areDocuments bool) []string {
	if h.Space.CharNgrams == 0 && h.Space.Language != store.LogLanguage {
		return nil
	}
	names := slices.Clone(h.Summary.Names)
	for c := range names {
		if areDocuments && h.isMostlyNew(c, newSizes) {
			names[c] = ""
		}
	}
	return names
}

// joinCommon returns the words that are common in all rows.
func (h History) joinCommon(fresh []store.CommonWord, allRows int64) (all []store.CommonWord) {
	byColumn := map[int32]store.CommonWord{}
	for _, word := range h.Summary.Common {
		byColumn[word.Column] = word
	}
	for _, word := range fresh {
		old := byColumn[word.Column]
		homes := slices.Clone(old.Homes)
		for _, home := range word.Homes {
			at := slices.IndexFunc(homes, func(other store.Count) bool { return other[0] == home[0] })
			if at < 0 {
				at = len(homes)
				homes = append(homes, store.Count{home[0], h.estimate(int(home[0]), word.Column)})
				old.Rows = max(old.Rows, homes[at][1])
			}
			homes[at][1] += home[1]
		}
		slices.SortStableFunc(homes, func(a, b store.Count) int { return cmp.Compare(b[1], a[1]) })
		byColumn[word.Column] = store.CommonWord{Column: word.Column, Rows: old.Rows + word.Rows, Homes: homes[:min(len(homes), store.HomesOfWord)]}
	}
	for _, word := range byColumn {
		if store.IsCommon(2*word.Rows, allRows) { // The count may lack the rows of a batch in which the word was rare.
			all = append(all, word)
		}
	}
	slices.SortFunc(all, func(a, b store.CommonWord) int {
		return cmp.Or(cmp.Compare(b.Rows, a.Rows), cmp.Compare(a.Column, b.Column))
	})
	return all
}

// Summary returns the summary of all rows, as far as their numbers go. fresh is the summary of the new rows alone.
func (r *Result) Summary(old, fresh *store.Summary, weighted bool) store.Summary {
	const later = " and later rows"
	all := store.Summary{Rows: old.Rows + fresh.Rows, Converged: r.Converged, History: fresh.History, Input: fresh.Input, Estimated: true}
	all.Strays, all.Traces = old.Strays+int64(r.strays), old.Traces
	if old.Input != "" {
		all.Input = strings.TrimSuffix(old.Input, later) + later
	}
	for c, size := range fresh.Sizes {
		similarities := float64(float64(size) * float64(fresh.Cohesion[c]))
		if c < len(old.Sizes) {
			size += old.Sizes[c]
			similarities += r.oldSimilarities(old, c)
		}
		all.Sizes = append(all.Sizes, size)
		all.Cohesion = append(all.Cohesion, float32(similarities/float64(max(size, 1))))
		all.Objective += r.Lengths[c]
	}
	if weighted || old.Lengths != nil || slices.Max(old.Sizes) == 0 {
		all.Lengths = r.Lengths
	}
	return all
}

// oldSimilarities returns the sum of the similarities of a cluster's old rows to its new centroid, whatever their weights.
func (r *Result) oldSimilarities(old *store.Summary, c int) float64 {
	switch {
	case old.Sizes[c] == 0:
		return 0
	case old.Lengths == nil || old.Cohesion == nil:
		return r.OldLengths[c]
	case old.Lengths[c] <= 0:
		return 0
	}
	return r.OldLengths[c] / old.Lengths[c] * float64(old.Sizes[c]) * float64(old.Cohesion[c])
}
