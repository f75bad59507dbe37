package detect

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// chooseColumns decides what a table's rows are made of, and from which columns.
func (in *Input) chooseColumns(o Options) (err error) {
	names := in.Table.Names
	if o.IDColumn != "" {
		id, err := resolve("--id-column", []string{o.IDColumn}, names, true)
		if err != nil {
			return err
		}
		in.ID = id[0]
	}
	if in.Columns, err = resolve("--column", o.Columns, names, true); err != nil {
		return err
	}
	if in.By, err = in.resolveBy(o, names, true); err != nil {
		return err
	}
	rows := withCells(in.Table.Sample)
	in.EvidentID = evidentID(names, len(rows), func(row, column int) string { return rows[row].Cell(column) })
	columns := sampled{names, profilesOf(rows, len(names)), in.ID, in.By}
	switch {
	case in.Format == Triplets:
		return in.chooseTriplets()
	case in.Format == Dense:
		return in.chooseNumbers(columns)
	case o.ModelOfText || len(in.Columns) > 0 || !columns.areNumbers():
		in.Content = Documents
		in.Columns, err = in.chooseText(columns, "column", o)
		return err
	case columns.mayBeTriplets(in.NoHeader):
		return errors.New("these could be rows of numbers, or triplets of row, column and value; give --format dense or --format triplets")
	}
	in.Facts = slices.Insert(in.Facts, 0, "in "+in.Format.Title())
	in.Format, in.Guessed = Dense, true
	return in.chooseNumbers(columns)
}

// resolveBy returns the columns by which clusters are broken down.
func (in *Input) resolveBy(o Options, names []string, byNumber bool) (columns []int, err error) {
	for at, name := range slices.Concat(o.ModelBy, o.By) {
		found, err := resolve("--by", []string{name}, names, byNumber)
		switch {
		case err == nil:
			columns = append(columns, found[0])
		case at >= len(o.ModelBy):
			return nil, err
		default:
			columns = append(columns, -1)
			in.doubt(fmt.Sprintf("%.60q, by which the model is broken down, is not among its columns and counts as empty", name))
		}
	}
	return columns, nil
}

// sampled is the columns of a table, or the fields of JSON.
type sampled struct {
	names    []string
	profiles []profile
	id       int // or -1
	by       []int
}

// isSetAside reports whether the user has given a column another use than to be clustered.
func (s sampled) isSetAside(column int) bool { return column == s.id || slices.Contains(s.by, column) }

// firstHasRowNames reports whether the first column says which row it is, and is no feature.
// One that is mostly numbers is a feature with a bad cell.
func (s sampled) firstHasRowNames() bool {
	name, p := strings.TrimSpace(s.names[0]), s.profiles[0]
	return name == "" || !p.repeats() && (isIDName(name) || 2*p.numbers < p.filled && !p.isProse() && Find(s.names[:1], usualNames...) < 0)
}

// areNumbers reports whether there are several columns of numbers, and nothing else but ids.
func (s sampled) areNumbers() bool {
	numeric := 0
	for column, p := range s.profiles {
		switch {
		case s.isSetAside(column) || column == 0 && s.firstHasRowNames() || p.filled == 0:
		case p.isNumeric():
			numeric++
		default:
			return false
		}
	}
	return numeric > 1 || numeric > 0 && s.mayBeTriplets(false)
}

func (s sampled) mayBeTriplets(noHeader bool) bool {
	if len(s.names) < 2 || len(s.names) > 4 {
		return false
	}
	if noHeader {
		return len(s.names) == 3 && s.profiles[0].wholes == s.profiles[0].filled && s.profiles[1].wholes == s.profiles[1].filled ||
			len(s.names) == 4 && s.profiles[3].wholes > 0 && len(slices.Min(slices.Collect(maps.Keys(s.profiles[3].distinct)))) >= 9 // a timestamp
	}
	return axisName.MatchString(strings.TrimSpace(s.names[0])) && axisName.MatchString(strings.TrimSpace(s.names[1]))
}

func (in *Input) chooseNumbers(columns sampled) error {
	rowNames := len(in.Columns) == 0 && !slices.Contains(in.By, 0) && columns.firstHasRowNames()
	if in.Content = Numbers; in.ID < 0 && rowNames {
		in.ID = 0
		in.guess("row names in the first column")
	}
	for column, all := 0, len(in.Columns) == 0; all && column < len(columns.names); column++ {
		trailing := columns.names[column] == "" && columns.profiles[column].filled == 0 // after a separator at the end of each line
		if !columns.isSetAside(column) && (column > 0 || !rowNames) && !trailing {
			in.Columns = append(in.Columns, column)
		}
	}
	in.state(Count(len(in.Columns), "column") + " of numbers")
	return nil
}

func (in *Input) chooseTriplets() error {
	if in.Content = NamedTerms; len(in.Columns) == 0 {
		in.Columns = []int{0, 1, 2}[:min(3, len(in.Table.Names))]
	}
	if len(in.Columns) < 2 || len(in.Columns) > 3 || in.ID >= 0 && in.ID != in.Columns[0] {
		return errors.New("triplets need two or three columns: the row's name, which is its id, the column's name, and perhaps a value")
	}
	in.state(describeColumns("column", pick(in.Table.Names, in.Columns)))
	return nil
}

// chooseText returns the columns that have the text: those that the user named, or
// that the model was fitted on, or one with a usual name, or the evident one.
func (in *Input) chooseText(s sampled, noun string, o Options) ([]int, error) {
	columns, usual := in.Columns, s.usual()
	if len(columns) == 0 && len(o.ModelColumns) > 0 {
		if columns, _ = resolve("", o.ModelColumns, s.names, false); columns == nil && len(s.names) > 1 {
			in.doubt("it lacks the " + describeColumns(noun, o.ModelColumns) + " that the model was fitted on")
		}
	}
	if len(columns) == 0 && usual >= 0 {
		columns = []int{usual}
	}
	if len(columns) == 0 {
		evident, err := s.evident(noun)
		if err != nil {
			return nil, err
		}
		columns, in.Guessed = []int{evident}, true
	}
	if !slices.Equal(columns, []int{usual}) || in.NoHeader {
		in.Chosen = pick(s.names, columns)
	}
	in.state(describeColumns(noun, pick(s.names, columns)))
	return columns, nil
}

// usual returns the only column, or else one with a usual name, or -1. A column of
// numbers does not count where there is prose.
func (s sampled) usual() int {
	if len(s.names) == 1 {
		return 0
	}
	at := Find(s.names, usualNames...)
	if at >= 0 && s.profiles[at].isNumeric() && slices.ContainsFunc(s.profiles, profile.isProse) {
		return -1
	}
	return at
}

// evident returns the one column of prose, or the one that is neither numbers nor ids.
func (s sampled) evident(noun string) (int, error) {
	var wordy []int
	for column, p := range s.profiles {
		if !s.isSetAside(column) && !isIDName(s.names[column]) && p.words > 0 && !p.isCode() {
			wordy = append(wordy, column)
		}
	}
	slices.SortStableFunc(wordy, func(a, b int) int { return cmp.Compare(s.profiles[b].meanWords(), s.profiles[a].meanWords()) })
	switch {
	case len(wordy) == 1 && (s.profiles[wordy[0]].isProse() || len(s.names)-len(s.by) <= 2 && !s.mayBeTriplets(false)):
		return wordy[0], nil
	case len(wordy) > 1 && s.profiles[wordy[0]].isProse():
		// Labels, and names of people and places, are short beside sentences.
		if most, next := s.profiles[wordy[0]].meanWords(), s.profiles[wordy[1]].meanWords(); next < 1.5 && most >= 2*next || next < 3 && most >= 4*next {
			return wordy[0], nil
		}
	}
	hint := ""
	if len(wordy) == 0 || !s.profiles[wordy[0]].isProse() {
		hint = ", or give --format dense or triplets"
	}
	return 0, fmt.Errorf("name the %s of text with --column%s; there are %s", noun, hint, listOf(s.names))
}
