package table

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect takes a want that ends in three points for the start of what it got.
func expect(t *testing.T, got, want string) {
	t.Helper()
	if start, open := strings.CutSuffix(want, "..."); got != want && (!open || !strings.HasPrefix(got, start)) {
		t.Errorf("got  %.400s\nwant %s", got, want)
	}
}

func opened(t *testing.T, content []byte) *source.Source {
	path := filepath.Join(t.TempDir(), "in")
	check(t, os.WriteFile(path, content, 0o600))
	s, err := source.File{Name: path}.Open("")
	check(t, err)
	t.Cleanup(s.Close)
	s.Name = "in"
	return s
}

// shown returns a line for each row and doubt, or else the error. A table without names gets the given number of them.
func shown(table *Table, width int) string {
	if table.Names == nil {
		table.Names = make([]string, width)
	}
	var lines []string
	var b source.Block
	c := table.NewCutter(1)
	for more := true; more; more = c.Rewind() {
		for b.Reset(); c.Take(0, &b); b.Reset() {
			c.Split(0, &b)
			if !c.Confirm(0, &b) {
				break
			} else if b.Fault != nil {
				return b.Fault.Error()
			}
			for _, row := range b.Records[:min(len(b.Records), 100-len(lines))] {
				lines = append(lines, strings.Join(row.Cells, "|"))
			}
		}
	}
	c.Finish()
	for _, doubt := range table.Doubts {
		lines = append(lines, doubt.Warning)
	}
	return strings.Join(lines, "\n")
}
