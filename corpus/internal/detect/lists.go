package detect

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// listProfile sums up the cells of a column that are lists of numbers.
type listProfile struct {
	lists, others int
	pairs         int  // of the others: cells that have the two lists of a sparse vector
	length        int  // of the first list
	ragged        bool // another has a different one
	fractions     bool // or negative numbers
	largest       float64
}

func (p *listProfile) add(cell string) {
	items, isList := table.Items(cell)
	if !isList || p.others > 0 {
		p.others++
		if table.IsPair(cell) {
			p.pairs++
		}
		return
	}
	length := 0
	for item := range items {
		length++
		if item == "null" || item == "..." { // The reader will say what is wrong with these.
			continue
		}
		number, err := strconv.ParseFloat(item, 64)
		if err != nil {
			p.others++
			return
		}
		p.fractions = p.fractions || !isWhole(item)
		p.largest = max(p.largest, number)
	}
	if length == 0 {
		return
	}
	p.lists++
	if p.lists == 1 {
		p.length = length
	}
	p.ragged = p.ragged || length != p.length
}

func (p listProfile) areLists() bool { return p.lists > 0 && p.others == 0 }

// areVectors tells embeddings and counts from lists of ids, which are read as words.
func (p listProfile) areVectors() bool {
	const smallestID = 256
	return p.areLists() && (p.fractions || !p.ragged && p.length > 1 && p.lists > 1 && p.largest < smallestID)
}

// chooseList reports whether each row is a list of numbers in one column. Text comes first, unless the list was asked for.
func (in *Input) chooseList(s sampled, noun string, o Options) bool {
	if o.ModelOfText {
		return false
	}
	asked := in.Columns
	if len(asked) == 0 {
		asked, _ = resolve("", o.ModelColumns, s.names, false)
	}
	isForced := in.Format == Dense || len(in.Columns) == 0 && len(asked) > 0
	var lists []int
	pairs := s.pairs()
	for column, p := range s.profiles {
		isCandidate := slices.Contains(asked, column) || len(asked) == 0 && !s.isSetAside(column) && !isPartOf(pairs, s.names[column])
		if isCandidate && (p.list.areVectors() || p.list.areLists() && isForced) {
			lists = append(lists, column)
		}
	}
	if len(lists) == 0 {
		return false
	}
	if len(asked) == 0 && !isForced && s.hasText() {
		in.doubt("vectors", fmt.Sprintf("its text is read, and not its vectors; --column %.60q reads those", s.names[lists[0]]))
		return false
	}
	if len(asked) > 1 {
		in.doubt("vectors", fmt.Sprintf("only the vectors in %.60q are read, since they cannot be joined with another %s", s.names[lists[0]], noun))
	} else if len(lists) > 1 {
		in.doubt("vectors", fmt.Sprintf("the vectors in %.60q are read; --column %.60q reads the others", s.names[lists[0]], s.names[lists[1]]))
	}
	in.Content, in.Columns, in.Chosen = Numbers, lists[:1], pick(s.names, lists[:1])
	in.ListLength = s.profiles[lists[0]].list.length
	in.state(fmt.Sprintf("vectors of %s in the %s", Count(in.ListLength, "number"), describeColumns(noun, in.Chosen)))
	in.Guessed = in.Guessed || len(asked) == 0
	return true
}

// hasText reports whether a column has a usual name and words, or prose.
func (s sampled) hasText() bool {
	for column, p := range s.profiles {
		if !s.isSetAside(column) && !p.list.areLists() && p.list.pairs == 0 && (p.isProse() || p.words > 0 && Find(s.names[column:column+1], usualNames...) == 0) {
			return true
		}
	}
	return false
}
