package corpus

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// soup makes inputs of the pieces that detection goes by, which a fuzzer of bytes seldom puts together.
type soup struct{ *rand.Rand }

func (s soup) pick(choices ...string) string { return choices[s.IntN(len(choices))] }

func (s soup) name() string {
	return s.pick("", "id", "text", "Body", "user", "item", "rating", "a", "a.b", "0", "1", "vector", "columns", "data", "index")
}

func (s soup) cell() string {
	return s.pick("", "", "0", "1", "2", "1001", "2,5", "0.5", "NA", "Total", "[0.5 1]", "[1]", "[]", "cold rain fell", "sun", "a<br>b &amp;", "<p hidden>x</p>", s.name())
}

func (s soup) repeat(most int, separator string, part func() string) string {
	parts := make([]string, s.IntN(most+1))
	for at := range parts {
		parts[at] = part()
	}
	return strings.Join(parts, separator)
}

func (s soup) table() string {
	separator, kinds := s.pick(";", ";", "\t", "::"), []string{s.cell(), s.cell(), s.cell(), s.cell()}[:1+s.IntN(4)]
	row := func(cell func() string, chance int) string {
		cells := slices.Clone(kinds)
		for at := range cells {
			if s.IntN(chance) == 0 {
				cells[at] = cell()
			}
		}
		return strings.Join(cells, separator) + "\n"
	}
	return s.repeat(1, "", func() string { return s.repeat(3, separator, s.cell) + "\n" }) +
		s.repeat(2, "", func() string { return row(s.name, 1) }) + s.repeat(9, "", func() string { return row(s.cell, 4) })
}

func (s soup) object(depth int) string {
	return "{" + s.repeat(3, ",", func() string { return `"` + s.name() + `":` + s.value(depth) }) + "}"
}

func (s soup) value(depth int) string {
	switch kind := s.IntN(4); {
	case kind == 0 && depth > 0:
		return s.object(depth - 1)
	case kind == 1 && depth > 0:
		return "[" + s.repeat(3, ",", func() string { return s.value(depth - 1) }) + "]"
	}
	return s.pick(`"`+s.cell()+`"`, `"cold rain fell"`, "null", "NaN", "1", "[0.5,1]")
}

func (s soup) input() (name, content string, o Options) {
	name, content = "a.csv", s.table()
	if s.IntN(2) == 0 {
		name, content = s.pick("a", "a.json"), s.pick(s.object(3), s.value(3), s.object(1)+"\n"+s.object(1))
	}
	for _, change := range []func(){
		func() { o.Columns = append(o.Columns, s.name()) }, func() { o.Columns = append(o.Columns, s.name()) }, func() { o.IDColumn = s.name() },
		func() { o.By = []string{s.name()} }, func() { o.NoHeader = true }, func() { o.Format = s.pick("dense", "triplets") },
	} {
		if s.IntN(8) == 0 {
			change()
		}
	}
	return name, content, o
}

func TestWhateverIsReadHasItsRecordsAndColumns(t *testing.T) {
	s, folder, read := soup{rand.New(rand.NewPCG(5, 6))}, t.TempDir(), 0
	for range 1000 {
		name, content, o := s.input()
		path := filepath.Join(folder, name)
		check(t, os.WriteFile(path, []byte(content), 0o600))
		o.Records, o.Threads = true, 1
		c, err := Read(t.Context(), o, path)
		if err != nil || !c.Info().HasRecords {
			continue
		}
		read++
		columns, err := c.Columns(t.Context())
		check(t, err)
		var records int64
		err = c.Records(t.Context(), func(r Record) error {
			records++
			if slices.ContainsFunc(r.Names, func(name string) bool { return !slices.Contains(columns, name) }) {
				t.Errorf("%q has the columns %q, and a record %q", content, columns, r.Names)
			}
			return nil
		})
		if err != nil || records != c.Info().Rows {
			t.Errorf("%q with %+v has %d rows and %d records: %v", content, o, c.Info().Rows, records, err)
		}
	}
	if read < 150 {
		t.Errorf("only %d inputs were read", read)
	}
}
