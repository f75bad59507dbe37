package corpus

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// awkwardTable has a few kinds of cells that make it hard to tell where a row begins, and perhaps a late fault.
func (s soup) awkwardTable() (name, content string) {
	separator, end, quote := s.pick(",", ",", ";", "\t", "\t"), s.pick("\n", "\r\n"), s.pick(`""`, `""`, `\"`)
	text := func() string { return s.pick("cold", "hot", "wet") + " " + s.pick("rain", "sun", "wind", "snow") }
	kinds := []string{
		`"T$T"`, `"T|$T|$"`, `5" T`, `"T QTQ"`, `"T" T`, "NA", `"$T|T$Q"`, ` "T" `, `"T|x$a|T"`, "T$", "T$||", `"T\"`, "caf\xe9",
	}
	s.Shuffle(len(kinds), func(a, b int) { kinds[a], kinds[b] = kinds[b], kinds[a] })
	kinds, rarity := kinds[:1+s.IntN(3)], []int{2, 10, 100}[s.IntN(3)]
	lines := []string{"id|tag|text"}
	for row := range 230 + s.IntN(60) {
		cell := s.pick("T", `"T"`)
		if s.IntN(rarity) == 0 {
			cell = s.pick(kinds...)
		}
		lines = append(lines, fmt.Sprintf("d%d|%s|%s", row, s.pick("a", "b", "c"), strings.ReplaceAll(cell, "T", text())))
	}
	lines = append(lines, s.pick("", "", "", "$Total|1|1", "$Notes", `d|a|"open`, "d|a|b|c", "d|a|\x81"), s.pick("", "d|a|last"))
	content = strings.NewReplacer("|", separator, "$", end, "Q", quote).Replace(strings.Join(lines, "$"))
	return map[bool]string{false: "a.csv", true: "a.tsv"}[separator == "\t"], content
}

// transcript is all that comes of reading a table on some ranks.
func transcript(t *testing.T, path string, threads, size int) string {
	rows, told := make([][]string, size), []string{}
	ranks.Simulate(size, func(group *ranks.Group) {
		o := Options{Columns: []string{"text"}, IDColumn: "id", Weighting: "none", Records: true, Threads: threads, Ranks: group}
		o.Warn = func(warning string) { told = append(told, warning) }
		c, err := Read(t.Context(), o, path)
		if err != nil && group.Rank() == 0 {
			told = append(told, err.Error())
		}
		if err != nil {
			return
		}
		rows[group.Rank()] = describe(c.dataset())
		for row := int64(0); group.Rank() == 0 && row < c.Info().Rows; row++ {
			told = append(told, c.dataset().Places.Of(row))
		}
		if group.Rank() == 0 {
			told = append(append(told, c.Info().Reading), recordsIn(t, c)...)
		}
	})
	return strings.ReplaceAll(fmt.Sprint(slices.Concat(rows...), told), filepath.Dir(path), "")
}

func TestAwkwardTablesAreReadAsOneRowAfterTheOtherWas(t *testing.T) {
	advice := regexp.MustCompile(` with --encoding: [^\]]*`) // That release always gave the same.
	usual := source.BlockBytes
	t.Cleanup(func() { source.BlockBytes = usual })
	s, all, faults := soup{rand.New(rand.NewPCG(7, 8))}, crc32.NewIEEE(), 0
	for range 120 {
		name, content := s.awkwardTable()
		path := fileWith(t, name, content)
		source.BlockBytes = usual
		want := transcript(t, path, 1, 1)
		_, _ = fmt.Fprint(all, advice.ReplaceAllString(want, ", as in --encoding windows-1252"))
		faults += strings.Count(want, "[] [/"+name+":")
		for _, c := range []struct{ blockBytes, threads, ranks int }{{1, 3, 1}, {40, 16, 1}, {300, 2, 3}} {
			source.BlockBytes = c.blockBytes
			if got := transcript(t, path, c.threads, c.ranks); got != want {
				t.Fatalf("%+v reads %q as\n%s\nand not as\n%s", c, content, got, want)
			}
		}
	}
	// The sum is what a release gave that read each table row by row.
	expect(t, fmt.Sprintf("%d faults, %08x", faults, all.Sum32()), "53 faults, 44409873")
}
