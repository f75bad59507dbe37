package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestASampleIsFittedAndAllRowsAreLabelled(t *testing.T) {
	f := newFolder(t)
	text := documents(3000)
	table, records := "id,n,text\n", ""
	for i, line := range strings.Split(strings.TrimSuffix(text, "\n"), "\n") {
		table += fmt.Sprintf("r%d,%d,%s\n", i, i/1500*2, line)
		records += fmt.Sprintf("{\"text\": %q}\n", line)
	}
	f.write("d.txt", text)
	f.write("d.csv", table)
	f.write("d.jsonl", records)
	f.run("sivf convert d.txt d.svm")
	f.run("sivf convert d.txt d.mtx")
	const flags = " -k 12 --sample 700 --min-df 1 --weighting topical --labels -"
	labels := f.run("sivf fit d.txt --model m" + flags)
	f.expect(labels, f.run("sivf predict m d.txt"))
	f.expect(f.run("sivf fit d.jsonl --threads 1 --kernel generic"+flags), labels)
	f.expect(f.run("sivf fit d.mtx"+flags), f.run("sivf fit d.svm"+flags))
	f.expect(fmt.Sprint(f.run("sivf fit d.txt --seed 1"+flags) == labels), "false")
	f.expect(f.run("sivf fit d.txt -k 12 --sample 5000 --labels -"), f.run("sivf fit d.txt -k 12 --labels -"))

	_, summary, _ := f.try("sivf fit d.csv --id-column id --by n --by n:category --model m --annotate t --tree p.csv --stats s"+flags, "")
	f.expectIn(summary, "3000 rows and", "sample of 700 rows", "Read as CSV")
	f.expectIn(f.read("s"), `"rows": 3000`, `"sampled_rows": 700`)
	f.expectIn(f.read("t")+f.read("p.csv"), "\nr2999,2,", "\nr2999,"+strings.Fields(labels)[2999]+"\n")
	var size, low, high int
	var cohesion float64
	first := strings.Split(strings.Split(f.run("sivf clusters m"), "\n")[1], ",")
	_, err := fmt.Sscan(strings.Join(append(first[1:3:3], first[len(first)-2:]...), " "), &size, &cohesion, &low, &high)
	f.check(err)
	f.expect(fmt.Sprint(size, low+high), fmt.Sprint(strings.Count("\n"+strings.ReplaceAll(labels, "\n", "\n\n"), "\n0\n"), size))

	for line, want := range map[string]string{
		"- -k 2 --sample 9":                "a pipe can be read only once",
		"d.txt -k 20 --sample 9":           "at least -k",
		"d.txt -k 2 --sample 9 --balanced": "do not go with --sample",
	} {
		if _, messages, status := f.try("sivf fit "+line, text); status == 0 || !strings.Contains(messages, want) {
			t.Errorf("%s: status %d: %s", line, status, messages)
		}
	}
}
