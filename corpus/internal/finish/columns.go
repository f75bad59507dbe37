package finish

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// This file makes the space of a matrix.

// agreeOnIDs gives the space its feature ids. It returns the column of each key, and the number of rows that have each column. Collective.
func (f *Fit) agreeOnIDs(space *store.Space, m *csr.Matrix, within bounds) (columns []int32, rows []int64, err error) {
	r := f.Reader
	tallies := withOtherRanks(f.Group, talliesOf(csr.CountColumns(m, r.Threads), r.Terms().ID, r.Threads), ranks.All)
	space.Width = slices.Max(ranks.All(f.Group, []uint64{r.Features.Width}))
	const fewColumns = 3
	isDense := ranks.Any(f.Group, r.Features.AreDense || r.Format == detect.NPY)
	if isDense && space.Width <= fewColumns && f.Group.Rank() == 0 {
		r.Warn("cosine", fmt.Sprintf("%s: with only %s of numbers, note that sivf clusters by cosine: rows in one direction from zero go together, however far apart they are; "+
			"for coordinates or measurements, use a Euclidean k-means", r.First, detect.Count(int(space.Width), "column")))
	}
	stated := ranks.AllStrings(f.Group, []string{r.Features.StatedBase})
	if r.Format == detect.SVMLight && !r.Transpose && len(tallies) > 0 {
		byID := func(a, b tally[uint64]) int { return cmp.Compare(a.feature, b.feature) }
		err = count.SettleBase(space, stated, slices.MinFunc(tallies, byID).feature, slices.MaxFunc(tallies, byID).feature)
		f.guessedBase, f.aboutBase = cmp.Or(stated...) == "", fmt.Sprint("indices from ", space.IndexBase)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	v := vocabularyOf(tallies, within, m.Cols, r.Threads)
	for _, id := range v.tooCommon {
		space.Filter.TooCommon = append(space.Filter.TooCommon, fmt.Sprint(id-space.IndexBase))
	}
	slices.Sort(space.Filter.TooCommon)
	space.IDs, space.Cols = v.features, len(v.features)
	for col := range space.IDs {
		space.IDs[col] -= space.IndexBase
	}
	return v.columns, v.rows, f.nameColumns(space)
}

// nameColumns gives a matrix's columns the words of the vocabulary that was given,
// or that lies beside a UCI file, or of its header. Collective.
func (f *Fit) nameColumns(space *store.Space) (err error) {
	r, input := f.Reader, f.Path
	// Each rank that has read a header sends its names.
	names := ranks.AllStrings(f.Group, r.Features.Names)
	if r.Features.Names != nil && !slices.Equal(names[:len(r.Features.Names)], r.Features.Names) {
		return fmt.Errorf("%s: its columns are not those of %s", r.First, input)
	}
	path := f.Vocabulary
	if path == "" && r.Format == detect.UCI && !r.Transpose {
		path = vocabularyBeside(input)
	}
	if path != "" {
		names, err = source.ReadLines(path, r.Encoding)
		if err != nil {
			return err
		}
		if r.Format == detect.SVMLight && r.Features.Width == 0 { // Only the vocabulary tells of unused columns at the end.
			space.Width = max(space.Width, uint64(len(names)))
		} else if uint64(len(names)) > space.Width {
			r.Warn("vocabulary", fmt.Sprintf("the vocabulary %s has %d words, but the matrix only %d columns; does it need --transpose, or has it a header?", path, len(names), space.Width))
		}
	} else if names == nil {
		return nil
	}
	for _, id := range space.IDs {
		if id >= uint64(len(names)) {
			return fmt.Errorf("%s: the vocabulary has %d lines, but %s uses column %d", cmp.Or(path, r.First), len(names), input, id+1)
		}
		space.Words = append(space.Words, names[id])
	}
	return nil
}

// vocabularyBeside knows UCI's names, vocab.X for docword.X, and gensim's X.vocab.
func vocabularyBeside(input string) string {
	folder, name := filepath.Split(input)
	for _, name := range []string{name, strings.TrimSuffix(name, filepath.Ext(name))} {
		candidates := []string{name + ".vocab"}
		if rest, ok := strings.CutPrefix(name, "docword"); ok {
			candidates = append(candidates, "vocab"+rest)
		}
		for _, candidate := range candidates {
			if _, err := os.Stat(folder + candidate); err == nil {
				return folder + candidate
			}
		}
	}
	return ""
}
