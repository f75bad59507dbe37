package main

import (
	"strings"
	"testing"
)

func TestCountsWithoutK(t *testing.T) {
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
