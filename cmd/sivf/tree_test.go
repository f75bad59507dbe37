package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestBalancedTree(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(900))
	summary := f.run("sivf fit d.txt -k 20 --balanced --labels l --model m --tree t.csv --branching 4")
	labels, predicted := strings.Fields(f.read("l")), strings.Fields(f.run("sivf predict m d.txt"))
	lines, displaced := strings.Fields(f.read("t.csv")), 0
	f.expect(lines[0]+" "+lines[6], "id,level_1,level_2,cluster 5,-1,-1,-1")
	for row, label := range labels {
		if !strings.HasPrefix(lines[1+row], fmt.Sprint(row, ",")) || !strings.HasSuffix(lines[1+row], ","+label) {
			t.Fatalf("row %d has the label %s and the path %s", row, label, lines[1+row])
		}
		if label != predicted[row] {
			displaced++
		}
	}
	for _, want := range []string{"largest 45, median 44, smallest 44", fmt.Sprint(" ", displaced, " rows are not at"), "1, 2, 5, 20 nodes"} {
		if !strings.Contains(summary, want) {
			t.Errorf("the summary lacks %q:\n%s", want, summary)
		}
	}
	f.run("sivf fit d.txt -k 20 --balanced --tree t.txt --branching 4")
	f.expect(f.read("t.txt")[:13], "900 928\n-1 0\n")
	f.run("sivf fit d.txt -k 20 --tree folder")
	f.expect(f.read("folder/config.json"), "{\"len\": 3}\n")
}

func TestLimitsAndTreesThatCannotBeHadAreRefused(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(900))
	f.write("config.json", `{"mine": true}`)
	f.write("file", "")
	for flags, want := range map[string]string{
		"--max-size 44":             "20 clusters of at most 44 rows cannot be made of the 890 rows",
		"--min-size 45":             "lower the limit to 44, or make k 19",
		"--min-size 9 --max-size 8": "--min-size 9 is above --max-size 8",
		"--max-size 0":              "at least 1",
		"--tree t --branching 1":    "at least 2",
		"--branching 4":             "needs --tree",
		"--tree d.txt":              "would overwrite the input",
		"--tree .":                  "config.json is not that of a tree",
		"--tree file":               "file is a file",
		"--tree t.json":             ".txt or .csv",
		"--tree no/such":            "cannot write",
	} {
		if _, messages, status := f.try("sivf fit d.txt -k 20 --labels l "+flags, ""); status == 0 || !strings.Contains(messages, want) || f.read("l") != "" {
			t.Errorf("%s: status %d: %s", flags, status, messages)
		}
	}
}
