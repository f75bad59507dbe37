package corpus

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/sivf"
)

func recordsIn(t *testing.T, c *Corpus) (records []string) {
	check(t, c.Records(t.Context(), func(r Record) error {
		records = append(records, fmt.Sprintf("%q %q %s", r.Names, r.Cells, r.JSON))
		return nil
	}))
	return records
}

// Records are read again from files, and travel with the rows of a stream.
func TestEveryRowHasItsRecord(t *testing.T) {
	eachReadable(t, func(path string, o Options, _ *Corpus) {
		o.Records = true
		c, err := Read(t.Context(), o, path)
		if check(t, err); !c.Info().HasRecords {
			return
		}
		again := recordsIn(t, c)
		expect(t, len(again), fmt.Sprint(c.Info().Rows))
		result, err := sivf.Fit(t.Context(), c, sivf.Options{K: 1})
		check(t, err)
		o.Model = result.Model
		check(t, Stream(t.Context(), o, func(batch *Corpus) error {
			expect(t, recordsIn(t, batch), fmt.Sprint(again))
			return nil
		}, path))
	})
}

func TestASecondPassSeesTheFilesOfTheFirst(t *testing.T) {
	folder := files{"b": "cold rain", "c": "hot sun"}.write(t)
	c, err := Read(t.Context(), Options{Records: true, Excerpts: true}, folder)
	check(t, err)
	check(t, os.WriteFile(filepath.Join(folder, "a"), []byte("an output"), 0o600))
	expect(t, recordsIn(t, c), `[["id" "text"] ["b" "cold rain"]  ["id" "text"] ["c" "hot sun"] ]`)
	check(t, os.WriteFile(filepath.Join(folder, "c"), []byte("snow"), 0o600))
	changed := filepath.Join(folder, "c") + " has changed since it was read"
	expect(t, c.Records(t.Context(), func(Record) error { return nil }), changed)
	result, err := sivf.Fit(t.Context(), c, sivf.Options{K: 1})
	check(t, err)
	expect(t, result.Warnings, "[the model lacks excerpts: "+changed+"]")
}

func TestExcerptsAreTheSameFromFilesAndStrings(t *testing.T) {
	notice := strings.Repeat("All rights are reserved by us. ", 9)
	documents := []string{notice + "Cold rain fell.", notice + "Hot sun shone.", notice + "Rain and cold.", notice + "Sun, so hot."}
	o := Options{Excerpts: true, MaxDF: 0.9}
	inMemory, err := FromStrings(t.Context(), o, documents...)
	check(t, err)
	table, err := Read(t.Context(), o, fileWith(t, "a.csv", gzipped("text\n\""+strings.Join(documents, "\"\n\"")+"\"")))
	check(t, err)
	for _, c := range []*Corpus{inMemory, table} {
		result, err := sivf.Fit(t.Context(), c, sivf.Options{InitRows: []int{0, 1}})
		check(t, err)
		for _, e := range slices.Concat(result.Model.Summary().Typical...) {
			expect(t, e.Excerpt, "…"+documents[e.Row][len(notice):])
		}
	}
}

func TestColumnsAreThoseOfAllRecords(t *testing.T) {
	folder := files{"a.csv": "text,n,n\nrain,1,2\n", "b.csv": "n,text,sky\n1,sun,blue\n", "c.jsonl": `{"text":"wind"}` + "\n" + `{"z":1,"a":2}`}.write(t)
	c, err := Read(t.Context(), Options{Records: true, Columns: []string{"text"}}, folder)
	check(t, err)
	names, err := c.Columns(t.Context())
	expect(t, fmt.Sprint(names, err), "[text n n sky z a] <nil>")
}
