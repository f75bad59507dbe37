package corpus

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// features is what the files of a matrix say of its columns: how many there are, what
// they are called, and from where svmlight counts them.
type features struct {
	width uint64   // the most columns that a header declared
	names []string // from the header of a numeric table

	statedBase  string // "0" or "1" if a file has stated it
	guessedBase bool
	baseAccount string
	reordered   bool // rows have been given a model's IDs, which may not ascend
}

// sinkForBase notes the base that an svmlight file states. For a model, the sink
// takes the base off the indices: that of the flag, or the file, or else the model.
func (b *builder) sinkForBase(in *detect.Input) (matrix.Sink, error) {
	base := in.Preamble.Base
	if b.IndexBase == "0" || b.IndexBase == "1" {
		base = b.IndexBase
	}
	if b.model == nil {
		if base != "" && b.statedBase != "" && base != b.statedBase {
			return nil, in.Wrap(fmt.Errorf("its indices start at %s, and those of an earlier input at %s", base, b.statedBase))
		}
		b.statedBase = cmp.Or(base, b.statedBase)
		return b.addBlock, nil
	}
	modelBase := fmt.Sprint(b.model.IndexBase)
	if base == "" && b.statedBase != "" && b.statedBase != modelBase {
		b.warn("base", fmt.Sprintf("%s does not state its base, and is read from %s like the model's input, but an earlier file starts at %s; --index-base settles it",
			in.Name, modelBase, b.statedBase))
	}
	if b.statedBase = cmp.Or(base, b.statedBase); cmp.Or(base, modelBase) == "0" {
		return b.addBlock, nil
	}
	return func(block *matrix.Block, done float64) error {
		if slices.Contains(block.IDs, 0) {
			if base == "1" {
				return in.Wrap(errIndexZero)
			}
			b.warn("zero", in.Name+" has the index 0, but is read from 1 like the model's input; --index-base 0 reads it from 0")
		}
		for h := range block.IDs {
			block.IDs[h]-- // 0 turns into an ID that the model lacks.
		}
		return b.addBlock(block, done)
	}, nil
}

var errIndexZero = errors.New("index 0 occurs, but --index-base or a comment says that indices start at 1")

// settleBase sets the space's width, and svmlight's index base. If nothing states
// that, it is 1 unless index 0 occurs, or indices are so large that they must be hashes. Collective.
func (b *builder) settleBase(space *store.Space, ids []uint64) error {
	space.Width = slices.Max(ranks.All(b.group, []uint64{b.width}))
	stated := ranks.AllStrings(b.group, []string{b.statedBase})
	if b.format != detect.SVMLight || b.Transpose || len(ids) == 0 {
		return nil
	}
	base, lowest, highest := cmp.Or(stated...), slices.Min(ids), slices.Max(ids)
	switch {
	case slices.Contains(stated, "0") && slices.Contains(stated, "1"):
		return errors.New("the indices of some inputs start at 0, and those of others at 1")
	case base == "1" && lowest == 0:
		return errIndexZero
	case base == "1" || base == "" && lowest > 0 && highest <= math.MaxInt32:
		space.IndexBase = 1
	case space.Width > 0 && highest >= space.Width:
		return fmt.Errorf("index %d is beyond the %d columns that the header declares; if indices start at 1, give --index-base 1", highest, space.Width)
	}
	b.guessedBase, b.baseAccount = base == "", fmt.Sprint("indices from ", space.IndexBase)
	space.Width = max(space.Width, min(highest-space.IndexBase, math.MaxUint64-1)+1)
	return nil
}

// sinkForNames notes the names of a numeric table's columns. For a model that has
// such names, the sink matches the columns by them.
func (b *builder) sinkForNames(file string, names []string) (matrix.Sink, error) {
	for i, name := range names {
		names[i] = oneLine(name)
	}
	if b.model == nil || b.model.Words == nil {
		if b.names != nil && !slices.Equal(b.names, names) {
			return nil, fmt.Errorf("%s: its columns are not those of %s", file, b.first)
		}
		b.names = names
		return b.addBlock, nil
	}
	ids := b.modelIDs(names)
	if !slices.ContainsFunc(ids, func(id uint64) bool { return id < b.model.Width }) {
		b.warn("names", file+": no column has the name of one of the model's, so they are matched in order")
		return b.addBlock, nil
	}
	b.reordered = true
	return func(block *matrix.Block, done float64) error {
		for h, id := range block.IDs {
			block.IDs[h] = ids[id]
		}
		return b.addBlock(block, done)
	}, nil
}

// modelIDs returns the model's ID for each name, or one that it lacks. A name that
// repeats is matched in order.
func (b *builder) modelIDs(names []string) (ids []uint64) {
	known := map[string][]uint64{}
	for col, word := range b.model.Words {
		known[word] = append(known[word], b.model.ID(int32(col)))
	}
	for _, name := range names {
		id := b.model.Width
		if len(known[name]) > 0 {
			id, known[name] = known[name][0], known[name][1:]
		}
		ids = append(ids, id)
	}
	return ids
}

// nameColumns gives a matrix's columns the words of the vocabulary that was given,
// or that lies beside a UCI file, or of its header. Collective.
func (b *builder) nameColumns(space *store.Space, input string) (err error) {
	// Each rank that has read a header sends its names.
	names := ranks.AllStrings(b.group, b.names)
	if b.names != nil && !slices.Equal(names[:len(b.names)], b.names) {
		return fmt.Errorf("%s: its columns are not those of %s", b.first, input)
	}
	path := b.Vocabulary
	if path == "" && b.format == detect.UCI && !b.Transpose {
		path = vocabularyBeside(input)
	}
	if path != "" {
		if names, err = source.ReadLines(path, b.Encoding); err != nil {
			return err
		}
		if b.format == detect.SVMLight && b.width == 0 { // Only the vocabulary tells of unused columns at the end.
			space.Width = max(space.Width, uint64(len(names)))
		} else if uint64(len(names)) > space.Width {
			b.warn("vocabulary", fmt.Sprintf("the vocabulary %s has %d words, but the matrix only %d columns; does it need --transpose, or has it a header?", path, len(names), space.Width))
		}
	} else if names == nil {
		return nil
	}
	for _, id := range space.IDs {
		if id >= uint64(len(names)) {
			return fmt.Errorf("%s: the vocabulary has %d lines, but %s uses column %d", cmp.Or(path, b.first), len(names), input, id+1)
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
