package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestCountsWithoutK(t *testing.T) {
	for rows, want := range map[int64]string{
		1: "1 [1]", 6: "2 [1 2 3]", 1000: "10 [2 3 5 10 20 50]", 112_000: "50 [10 20 50 100 200]", 1 << 40: "100 [20 50 100 200 500]",
	} {
		if got := fmt.Sprint(readableCount(rows), sweptCounts(rows)); got != want {
			t.Errorf("%d rows: got %s, want %s", rows, got, want)
		}
	}
	f := newFolder(t)
	f.write("d.txt", documents(900))
	for line, want := range map[string]string{
		"fit d.txt":                "10 clusters is a rule of thumb for 890 rows",
		"fit d.txt --max-size 30":  "in 30 clusters",
		"fit d.txt --min-size 400": "in 2 clusters",
		"sweep d.txt --json":       `"k": 50`,
	} {
		if out := f.run("sivf " + line); !strings.Contains(out, want) {
			t.Errorf("%s lacks %q:\n%s", line, want, out)
		}
	}
}
