package table

import (
	"net/url"
	"path"
	"slices"
	"strings"
)

// AddPartitions gives the table a column for each folder above its file that is named as Hive
// and Spark do it, as in lang=de. The file's own columns must have their names.
func (t *Table) AddPartitions() {
	for folder := range strings.SplitSeq(path.Dir(t.source.ID), "/") {
		name, value, isPartition := strings.Cut(folder, "=")
		name = unescaped(name)
		if !isPartition || name == "" || slices.Contains(t.Names, name) {
			continue
		}
		if value == "__HIVE_DEFAULT_PARTITION__" {
			value = ""
		}
		t.Extra = append(t.Extra, len(t.Names))
		t.Names = append(t.Names, name)
		t.partitions = append(t.partitions, unescaped(value))
	}
}

func unescaped(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

func (t *Table) addPartitions(rows []Row) {
	for at := 0; len(t.partitions) > 0 && at < len(rows); at++ {
		own := make([]string, t.width(), len(t.Names))
		copy(own, rows[at].Cells)
		rows[at].Cells = append(own, t.partitions...)
	}
}
