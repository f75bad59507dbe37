package detect

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// chooseText returns the columns that have the text: the columns that the user named, or
// that the model was fitted on, or a column with a usual name, or the evident column.
func (in *Input) chooseText(s sampled, noun string, o Options) ([]int, error) {
	columns := s.withNamesakes(in.Columns, o.Columns)
	if len(columns) == 0 && len(o.ModelColumns) > 0 {
		columns, _ = resolve("", o.ModelColumns, s.names, s.repeatsAName())
		columns = s.withNamesakes(columns, o.ModelColumns)
		if columns == nil && len(s.names) > 1 {
			in.doubt("model", "it lacks the "+describeColumns(noun, o.ModelColumns)+" that the model was fitted on")
		}
	}
	if len(columns) == 0 {
		column, err := in.guessText(s, noun, o)
		if err != nil {
			return nil, err
		}
		columns = s.withNamesakes([]int{column}, s.names[column:column+1])
	}
	if !slices.Equal(columns, []int{s.firstUsual()}) || in.NoHeader {
		in.Chosen = s.namesOf(columns)
	}
	in.state(describeColumns(noun, pick(s.names, columns)))
	return columns, nil
}

// guessText returns the column of text that nobody has named.
func (in *Input) guessText(s sampled, noun string, o Options) (int, error) {
	usual := s.firstUsual()
	if usual >= 0 {
		prose := s.proseBeside(usual)
		switch {
		case prose < 0:
			return usual, nil
		case o.ModelOfText || s.names[usual] == usualNames[0]:
			in.doubt("usual", fmt.Sprintf("its text is taken from %.60q, which has only labels; --column %.60q takes the prose", s.names[usual], s.names[prose]))
			return usual, nil
		}
		s.extra = append(slices.Clone(s.extra), usual)
	}
	in.Guessed = true
	for _, name := range usualNames {
		if at := Find(s.names, name); at >= 0 && usual >= 0 && s.profiles[at].isProse() && s.proseBeside(at) < 0 {
			return at, nil
		}
	}
	return s.evident(noun)
}

// firstUsual returns the only column, or else one with a usual name, or -1. A column of
// numbers does not count where there is prose.
func (s sampled) firstUsual() int {
	if len(s.names)-len(s.extra) == 1 {
		return 0
	}
	at := Find(s.names, usualNames...)
	if at >= 0 && s.profiles[at].isNumeric() && slices.ContainsFunc(s.profiles, profile.isProse) {
		return -1
	}
	return at
}

// proseBeside returns a column of sentences, if the given column has only labels such as "sedan". Otherwise it returns -1.
func (s sampled) proseBeside(column int) int {
	own := s.profiles[column]
	for other, p := range s.profiles {
		isNamesake := s.names[other] == s.names[column]
		if own.areLabels() && !isNamesake && !s.isSetAside(other) && p.isProse() && !p.areLabels() && p.meanWords() >= max(3, 2*own.meanWords()) {
			return other
		}
	}
	return -1
}

// evident returns the one column of prose, or the only column that is neither numbers nor ids.
func (s sampled) evident(noun string) (int, error) {
	var wordy []int
	for column, p := range s.profiles {
		isFirstOfName := !slices.ContainsFunc(wordy, func(other int) bool { return s.names[other] == s.names[column] && s.profiles[other].isProse() })
		if !s.isSetAside(column) && !isIDName(s.names[column]) && p.words > 0 && !p.isCode() && (isFirstOfName || s.names[column] == "") {
			wordy = append(wordy, column)
		}
	}
	slices.SortStableFunc(wordy, func(a, b int) int { return cmp.Compare(s.profiles[b].meanWords(), s.profiles[a].meanWords()) })
	switch {
	case len(wordy) == 1 && (s.profiles[wordy[0]].isProse() || len(s.names)-len(s.by)-len(s.extra) <= 2 && !s.namedAsTriplets()):
		return wordy[0], nil
	case len(wordy) > 1 && s.profiles[wordy[0]].isProse():
		// Labels, and names of people and places, are short beside sentences.
		if most, next := s.profiles[wordy[0]].meanWords(), s.profiles[wordy[1]].meanWords(); next < 1.5 && most >= 2*next || next < 3 && most >= 4*next {
			return wordy[0], nil
		}
	}
	hint := ""
	if formats := s.otherFormats(); formats != "" && (len(wordy) == 0 || !s.profiles[wordy[0]].isProse()) {
		hint = ", or give --format " + formats
	} else if slices.ContainsFunc(wordy, s.headerIsLikeItsCells) {
		hint = ", and give --no-header if the first row is data"
	}
	return 0, fmt.Errorf("name the %s of text with --column%s; there are %s", noun, hint, listOf(s.names))
}

// headerIsLikeItsCells reports whether a column's name could be one more of its documents.
func (s sampled) headerIsLikeItsCells(column int) bool {
	words := wordsIn(s.names[column])
	return s.headerInDoubt && (words >= 3 || words == 2 && len(s.names) == 1)
}

// withNamesakes adds to the columns that were asked for by name the others of the same name.
func (s sampled) withNamesakes(columns []int, asked []string) (all []int) {
	for _, column := range columns {
		name := s.names[column]
		byName := name != "" && slices.ContainsFunc(asked, func(wanted string) bool { return Find([]string{name}, wanted) == 0 })
		for other := range s.names {
			if (other == column || byName && s.names[other] == name && !s.isSetAside(other)) && !slices.Contains(all, other) {
				all = append(all, other)
			}
		}
	}
	return all
}

func (s sampled) repeatsAName() bool {
	return len(slices.Compact(slices.Sorted(slices.Values(s.names)))) < len(s.names)
}

// namesOf returns what picks the same columns again: their names, or a number where a name would pick more.
func (s sampled) namesOf(columns []int) (names []string) {
	for _, column := range columns {
		name := s.names[column]
		namesakes := s.withNamesakes([]int{column}, []string{name})
		if slices.ContainsFunc(namesakes, func(other int) bool { return !slices.Contains(columns, other) }) {
			name = strconv.Itoa(column + 1)
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
