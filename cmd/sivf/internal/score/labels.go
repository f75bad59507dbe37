package score

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/corpus"
)

// Labels is a file's label for each row.
type Labels struct {
	Path  string
	Names []string
	IDs   []string // nil if the file has none
}

// Columns say where a table has its labels and ids. Each is a name, or a number from 1.
type Columns struct {
	Label      string // "" for the first of Usual that is there, or else the one beside the ids
	Usual      []string
	ID         string // "" for a column called id
	OfClusters bool   // the file is the one that the flags do not speak of, so it may lack the column ID
}

// ReadLabels reads a file with a label a line, or a table.
func ReadLabels(path, encoding string, c Columns) (*Labels, error) {
	header, rows, err := corpus.ReadTable(path, encoding)
	if err != nil {
		return nil, err
	}
	if header == nil && len(rows) > 1 && c.namesLines(rows) {
		header, rows = rows[0], rows[1:]
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s: the file is empty", path)
	}
	label, id := 0, -1
	if header != nil || c.Label != "" {
		label, id, err = c.find(header)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	l := &Labels{Path: path}
	for i, cells := range rows {
		name := strings.TrimSpace(cells[label])
		if name == "" && header == nil {
			return nil, fmt.Errorf("%s:%d: the line is blank, but every row needs a label", path, i+1)
		} else if name == "" {
			return nil, fmt.Errorf("%s: row %d has nothing in the column %.60q, but every row needs a label", path, i+1, header[label])
		}
		l.Names = append(l.Names, name)
		if id >= 0 {
			// An apostrophe may have been put there to keep a spreadsheet from running it.
			l.IDs = append(l.IDs, strings.TrimPrefix(strings.TrimSpace(cells[id]), "'"))
		}
	}
	return l, nil
}

// namesLines reports whether the first line is the header of a table with one column.
func (c Columns) namesLines(lines [][]string) bool {
	named := column(lines[0], append([]string{c.Label}, c.Usual...)...) == 0 && c.Label != "1"
	return named && !slices.ContainsFunc(lines[1:], func(line []string) bool { return line[0] == lines[0][0] })
}

func (c Columns) find(header []string) (label, id int, err error) {
	id = column(header, c.ID)
	if id < 0 && c.ID != "" && !c.OfClusters {
		return 0, 0, fmt.Errorf("there is no column %q for --id-column; there are %.60q", c.ID, header)
	}
	if own := column(header, "id"); own >= 0 && (id < 0 || c.OfClusters) {
		id = own
	}
	label = column(header, c.Usual...)
	if c.Label != "" {
		label = column(header, c.Label)
	} else if latest := latestClusters(header); c.OfClusters && latest >= 0 {
		label = latest
	} else if label < 0 && len(header) == 2 && id >= 0 {
		label = 1 - id
	} else if label < 0 && slices.Equal(header, []string{"1", "2"}) { // There is no header.
		id, label = 0, 1
	}
	if label < 0 && c.OfClusters {
		return 0, 0, fmt.Errorf("the clusters must be in a column that is called %s; there are %.60q", strings.Join(c.Usual, " or "), header)
	} else if label < 0 {
		return 0, 0, fmt.Errorf("name the column of classes with --column; there are %.60q", header)
	}
	if id < 0 && len(header) == 2 && strings.HasSuffix(strings.ToLower(header[1-label]), "id") {
		id = 1 - label
	}
	return label, id, nil
}

// latestClusters returns the last column that --annotate has numbered because its input had such columns already, or -1.
// Those of predict --top are numbered too, but have no names.
func latestClusters(header []string) (at int) {
	at = -1
	for n := 2; n <= len(header); n++ {
		if own := slices.Index(header, fmt.Sprint("cluster_", n)); own >= 0 && slices.Contains(header, fmt.Sprint("cluster_name_", n)) {
			at = own
		}
	}
	return at
}

// column returns the place of the first of some names or numbers that the header has, or -1.
func column(header []string, wanted ...string) int {
	for _, name := range wanted {
		if at := slices.IndexFunc(header, func(s string) bool { return name != "" && strings.EqualFold(strings.TrimSpace(s), name) }); at >= 0 {
			return at
		}
		if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(header) {
			return n - 1
		}
	}
	return -1
}

// AllDiffer reports whether there are several rows, and no two have the same label.
func (l *Labels) AllDiffer() bool {
	return len(l.Names) > 3 && len(slices.Compact(slices.Sorted(slices.Values(l.Names)))) == len(l.Names)
}

// Join returns the class of each row of labels: by id if both files have ids, and otherwise in order.
func Join(labels, truth *Labels) ([]string, error) {
	if labels.IDs == nil || truth.IDs == nil || slices.Equal(labels.IDs, truth.IDs) {
		if len(labels.Names) != len(truth.Names) {
			return nil, fmt.Errorf("%s has %d rows but %s has %d; without ids in both, each needs one for every row",
				labels.Path, len(labels.Names), truth.Path, len(truth.Names))
		}
		return truth.Names, nil
	}
	classOf := map[string]string{}
	for i, id := range truth.IDs {
		if _, repeated := classOf[id]; repeated {
			return nil, fmt.Errorf("%s: row %d repeats the id %.60q", truth.Path, i+1, id)
		}
		classOf[id] = truth.Names[i]
	}
	classes := make([]string, len(labels.IDs))
	for i, id := range labels.IDs {
		classes[i] = classOf[id]
		if classes[i] == "" {
			return nil, fmt.Errorf("%s: row %d has the id %.60q, which %s lacks; was it made with --id-column?", labels.Path, i+1, id, truth.Path)
		}
	}
	return classes, nil
}
