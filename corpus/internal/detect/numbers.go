package detect

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// This file decides which columns of a table of numbers are features.

// firstHasRowNames reports whether the first column says which row it is, and is no feature.
// A column that is mostly numbers is a feature with a bad cell.
func (s sampled) firstHasRowNames() bool {
	name, p := strings.TrimSpace(s.names[0]), s.profiles[0]
	return name == "" || !p.repeats() && (isIDName(name) || 2*p.numbers < p.filled && !p.isProse() && Find(s.names[:1], usualNames...) < 0)
}

// foreignKey is the name of a column that may repeat an id, such as user_id.
var foreignKey = regexp.MustCompile(`(?i:.[_ .-]id)$|[a-z](Id|ID)$`)

// holdsIDs reports whether a column identifies things, so that its numbers are no amounts.
func (s sampled) holdsIDs(column int) bool {
	const longRun = 8
	name, p := strings.TrimSpace(s.names[column]), s.profiles[column]
	switch {
	case column == 0 && s.firstHasRowNames() || slices.Contains(s.index, column):
		return true
	case s.noHeader || p.isProse() || p.numbers > p.wholes && p.isNumeric():
		return false
	case p.repeats():
		return foreignKey.MatchString(name) && len(p.distinct) > 2
	case p.numbers == 0 && p.filled == len(s.rows) && Find([]string{name}, usualNames...) < 0 && s.isOnlyWithoutNumbers(column):
		return true
	}
	return p.filled > 1 && (isIDName(name) || keyName.MatchString(name) && !p.isNumeric()) || p.filled >= longRun && p.countsUp()
}

// isOnlyWithoutNumbers reports whether there are several other columns, which all have only numbers.
func (s sampled) isOnlyWithoutNumbers(column int) bool {
	for other, p := range s.profiles {
		if other != column && p.numbers < p.filled {
			return false
		}
	}
	return len(s.names) > 2
}

// features returns the columns that a table of numbers is clustered by, and the columns that are left out as ids.
// A model's features always count, so that a short file is read as the fit's was.
func (s sampled) features(ofModel []string) (features, ids []int) {
	for column, name := range s.names {
		trailing := name == "" && s.profiles[column].filled == 0 && column > 0 // after a separator at the end of each line
		isModels := name != "" && slices.Contains(ofModel, strings.TrimSpace(name))
		switch {
		case s.isSetAside(column) || trailing:
		case s.holdsIDs(column) && !isModels:
			ids = append(ids, column)
		default:
			features = append(features, column)
		}
	}
	return features, ids
}

// areNumbers reports whether there are several columns of numbers, and nothing else but ids.
func (s sampled) areNumbers() bool {
	features, ids := s.features(nil)
	numeric := 0
	for _, column := range slices.Concat(features, ids) {
		switch p := s.profiles[column]; {
		case column == 0 && s.firstHasRowNames() || p.filled == 0:
		case p.isNumeric():
			numeric++
		case !slices.Contains(ids, column):
			return false
		}
	}
	return numeric > 1 || numeric > 0 && s.namedAsTriplets()
}

// tripletColumns returns the columns that triplets would be in: all but an index.
func (s sampled) tripletColumns() (columns []int) {
	for column, name := range s.names {
		p := s.profiles[column]
		isIndex := slices.Contains(s.index, column) || column == 0 && len(s.names) > 3 && p.filled > 1 && p.countsUp() && indexName.MatchString(name)
		if !isIndex && !slices.Contains(s.extra, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

var (
	indexName = regexp.MustCompile(`(?i)^\s*(|unnamed: 0|index|idx|id|x|no|#)\s*$`)
	// axisName matches the name of the first or second column of triplets.
	axisName = regexp.MustCompile(`(?i)^(user|item|row|col|column|doc|document|term|word|feature|movie|product|customer|source|target|from|to|i|j|` +
		`isbn|asin|sku|book|song|track|artist|src|dst)$|id$|[_ .-](idx|index|no|code|key)$`)
	valueName = regexp.MustCompile(`(?i)rating|^(stars|plays|playcount|count|weight|value|quantity|qty)$`)
)

// namedAsTriplets reports whether the header speaks of a row, a column and perhaps a value.
func (s sampled) namedAsTriplets() bool {
	columns := s.tripletColumns()
	is := func(name *regexp.Regexp, at int) bool {
		return at < len(columns) && name.MatchString(strings.TrimSpace(s.names[columns[at]]))
	}
	if s.noHeader || len(columns) > 4 {
		return false
	}
	return is(axisName, 0) && is(axisName, 1) || (is(axisName, 0) || is(axisName, 1)) && is(valueName, 2) && s.profiles[columns[0]].repeats()
}

// likelihood is how far the evidence goes.
type likelihood int

const (
	unlikely likelihood = iota
	possible
	likely
)

// asTriplets says whether a table of numbers may be triplets of row, column and value.
func (s sampled) asTriplets() likelihood {
	columns := s.tripletColumns()
	if s.namedAsTriplets() {
		return likely
	}
	if len(columns) < 3 || len(columns) > 4 {
		return unlikely
	}
	row, col, last := s.profiles[columns[0]], s.profiles[columns[1]], s.profiles[columns[len(columns)-1]]
	endsInTime := len(columns) == 4 && last.wholes > 0 && len(slices.Min(slices.Collect(maps.Keys(last.distinct)))) >= 9
	switch {
	case s.noHeader && (endsInTime || len(columns) == 3 && row.areWhole() && col.areWhole()):
		return likely
	case !row.areWhole() || !col.areWhole() || len(columns) == 4 && !endsInTime || !s.pairsDiffer(columns[0], columns[1]):
		return unlikely
	case endsInTime || row.repeats() && (row.least >= 1000 || row.filled >= 6 && row.runs == len(row.distinct) && 2*row.runs <= row.filled):
		return likely // Large numbers repeat, or the rows are sorted by the first.
	case row.filled >= 20 && (row.repeats() || col.repeats()):
		return possible
	}
	return unlikely
}

// pairsDiffer reports whether no two rows agree in both of two columns.
func (s sampled) pairsDiffer(a, b int) bool {
	seen := map[[2]string]bool{}
	for _, row := range s.rows {
		seen[[2]string{row.Cell(a), row.Cell(b)}] = true
	}
	return len(seen) == len(s.rows)
}

// otherFormats names the formats that would read a table which has no text, or is "".
func (s sampled) otherFormats() string {
	if s.rows == nil {
		return ""
	}
	var formats []string
	isNoNumber := func(column int) bool { return s.profiles[column].numbers < s.profiles[column].filled }
	if features, _ := s.features(nil); len(features) > 0 && !slices.ContainsFunc(features, isNoNumber) {
		formats = append(formats, string(Dense))
	}
	if columns := s.tripletColumns(); len(columns) == 2 || len(columns) > 2 && !isNoNumber(columns[2]) {
		formats = append(formats, string(Triplets))
	}
	return strings.Join(formats, " or ")
}

func (in *Input) chooseNumbers(s sampled, o Options) error {
	in.Content = Numbers
	if len(in.Columns) == 0 {
		var ids []int
		in.Columns, ids = s.features(o.ModelFeatures)
		in.leaveOut(s, ids)
		in.doubtLargest(s)
	}
	if len(in.Columns) == 0 {
		return fmt.Errorf("no column has numbers other than ids; name those to use with --column; there are %s", listOf(s.names))
	}
	in.state(Count(len(in.Columns), "column") + " of numbers")
	in.chooseDecimalMark(s, in.Columns)
	return nil
}

// leaveOut states which columns are ids. The first gives the rows their names, if it can.
func (in *Input) leaveOut(s sampled, ids []int) {
	if len(ids) > 0 && in.ID < 0 && (ids[0] == 0 && s.firstHasRowNames() || !s.profiles[ids[0]].repeats()) {
		in.ID, ids = ids[0], ids[1:]
		if in.ID == 0 {
			in.guess("row names in the first column")
		} else {
			in.guess("row names in the " + describeColumns("column", s.names[in.ID:in.ID+1]))
		}
	}
	if len(ids) > 0 {
		in.guess("without the ids in the " + describeColumns("column", pick(s.names, ids)))
	}
}

// doubtLargest warns of a column of different whole numbers, beside which all others are as nothing.
func (in *Input) doubtLargest(s sampled) {
	const dwarfs = 20
	for _, column := range in.Columns {
		p := s.profiles[column]
		if p.filled < 4 || !p.areWhole() || p.repeats() || len(in.Columns) < 2 {
			continue
		}
		isNear := func(other int) bool { return other != column && dwarfs*s.profiles[other].largest > p.largest }
		if !slices.ContainsFunc(in.Columns, isNear) {
			in.doubt("large", fmt.Sprintf("the column %.60q outweighs all others; if it has ids, give --id-column %d", s.names[column], column+1))
		}
	}
}

// chooseDecimalMark goes by the cells that can be read in only one way.
func (in *Input) chooseDecimalMark(s sampled, columns []int) {
	commas, points := false, false
	for _, row := range s.rows {
		for _, column := range columns {
			cell := strings.TrimSpace(row.Cell(column))
			commas = commas || needsDecimalComma(cell)
			_, fitsComma := table.Number(cell, true)
			points = points || strings.Contains(cell, ".") && !fitsComma
		}
	}
	switch {
	case points:
		in.mark = decimalPoint
	case commas:
		in.mark = decimalComma
		in.guess("with decimal commas")
	}
}

// decimalMark is the point or the comma in a table's numbers.
type decimalMark int

const (
	unknownMark decimalMark = iota // The sample has shown neither.
	decimalPoint
	decimalComma
)

func needsDecimalComma(cell string) bool {
	if !strings.Contains(cell, ",") {
		return false
	}
	_, fitsPoint := table.Number(cell, false)
	_, fitsComma := table.Number(cell, true)
	return fitsComma && !fitsPoint
}

// Number reads a trimmed cell of a table of numbers or of triplets.
func (in *Input) Number(cell string) (float32, error) {
	if in.mark == decimalComma || in.mark == unknownMark && needsDecimalComma(cell) {
		number, ok := table.Number(cell, true)
		if !ok {
			return 0, fmt.Errorf("%.40q is not a number with a decimal comma, as the first rows have them", cell)
		}
		cell = strconv.FormatFloat(number, 'g', -1, 64)
	}
	return matrix.Value(cell)
}

func (in *Input) chooseTriplets(s sampled) error {
	in.Content = NamedTerms
	if len(in.Columns) == 0 {
		columns := s.tripletColumns()
		in.Columns = columns[:min(3, len(columns))]
	}
	if len(in.Columns) < 2 || len(in.Columns) > 3 || in.ID >= 0 && in.ID != in.Columns[0] {
		return errors.New("triplets need two or three columns: the row's name, which is its id, the column's name, and perhaps a value")
	}
	in.state(describeColumns("column", pick(s.names, in.Columns)))
	in.chooseDecimalMark(s, in.Columns[2:])
	return nil
}
