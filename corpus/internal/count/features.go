package count

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/internal/store"
)

// Features is what the files of a matrix say of its columns: how many there are, what
// they are called, and from where svmlight counts them.
type Features struct {
	Width      uint64   // the most columns that a header declared
	Names      []string // from the header of a numeric table
	StatedBase string   // "0" or "1" if a file has stated it
	AreDense   bool     // the rows came from columns of a table or from lists, with a number for every column
	Reordered  bool     // rows have been given a model's IDs, which may not ascend
}

// baseOf notes the base that an svmlight file states. For a model it returns the base to take off
// the indices, which is the base of the flag, the file or else the model, and whether the base was stated.
func (r *Reader) baseOf(in *detect.Input) (fromOne, stated bool, err error) {
	base, earlier := in.Preamble.Base, r.Features.StatedBase
	if r.IndexBase == "0" || r.IndexBase == "1" {
		base = r.IndexBase
	}
	r.Features.StatedBase = cmp.Or(base, earlier)
	if r.Model == nil {
		if base != "" && earlier != "" && base != earlier {
			err = in.Wrap(fmt.Errorf("its indices start at %s, and those of an earlier input at %s", base, earlier))
		}
		return false, false, err
	}
	modelBase := fmt.Sprint(r.Model.IndexBase)
	if base == "" && earlier != "" && earlier != modelBase {
		r.Warn("base", fmt.Sprintf("%s does not state its base, and is read from %s like the model's input, but an earlier file starts at %s; --index-base settles it",
			in.Name, modelBase, earlier))
	}
	return cmp.Or(base, modelBase) == "1", base != "", nil
}

var errIndexZero = errors.New("index 0 occurs, but --index-base or a comment says that indices start at 1")

// SettleBase sets the index base of svmlight, and widens the space to its indices. stated has what each rank's files said.
// If nothing states the base, it is 1 unless index 0 occurs, or indices are so large that they must be hashes.
func SettleBase(space *store.Space, stated []string, lowest, highest uint64) error {
	switch base := cmp.Or(stated...); {
	case slices.Contains(stated, "0") && slices.Contains(stated, "1"):
		return errors.New("the indices of some inputs start at 0, and those of others at 1")
	case base == "1" && lowest == 0:
		return errIndexZero
	case base == "1" || base == "" && lowest > 0 && highest <= math.MaxInt32:
		space.IndexBase = 1
	case space.Width > 0 && highest >= space.Width:
		return fmt.Errorf("index %d is beyond the %d columns that the header declares; if indices start at 1, give --index-base 1", highest, space.Width)
	}
	space.Width = max(space.Width, min(highest-space.IndexBase, math.MaxUint64-1)+1)
	return nil
}

// idsOfColumns notes the names of a numeric table's columns. For a model that has such
// names it returns the id of each column. Otherwise it returns nil, and the columns are their own ids.
func (r *Reader) idsOfColumns(file string, names []string) ([]uint64, error) {
	for i, name := range names {
		names[i] = oneLine(name)
	}
	if r.Model == nil || r.Model.Words == nil {
		if r.Features.Names != nil && !slices.Equal(r.Features.Names, names) {
			return nil, fmt.Errorf("%s: its columns are not those of %s", file, r.First)
		}
		r.Features.Names = names
		return nil, nil
	}
	ids := idsIn(r.Model, names)
	if !slices.ContainsFunc(ids, func(id uint64) bool { return id < r.Model.Width }) {
		r.Warn("names", file+": no column has the name of one of the model's, so they are matched in order")
		return nil, nil
	}
	r.Features.Reordered = true
	return ids, nil
}

// idsIn returns the model's ID for each name, or an ID that the model lacks. A name that
// repeats is matched in order.
func idsIn(model *store.Space, names []string) (ids []uint64) {
	known := map[string][]uint64{}
	for col, word := range model.Words {
		known[word] = append(known[word], model.ID(int32(col)))
	}
	for _, name := range names {
		id := model.Width
		if len(known[name]) > 0 {
			id, known[name] = known[name][0], known[name][1:]
		}
		ids = append(ids, id)
	}
	return ids
}

// renumber gives a block's columns the ids from idsOfColumns.
func renumber(block *matrix.Block, ids []uint64) {
	for h := 0; ids != nil && h < len(block.IDs); h++ {
		block.IDs[h] = ids[block.IDs[h]]
	}
}
