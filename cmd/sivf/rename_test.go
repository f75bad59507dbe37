package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestGivenNamesLastAndAreUsedEverywhere(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", "apple pie\nfast car\npear pie\ncar engine\n")
	f.write("later.txt", "green tea\ngreen tea cup\ncar wheel\nwheel of a car\nwheel car\n")
	f.write("rows", "0\n1\n")
	f.run("sivf fit d.txt --init-rows rows --model m")
	list := f.run("sivf clusters m")
	f.write("edited.csv", strings.Replace(list, `"apple pie"`, "'=Baking <b>", 1))
	f.expect(f.run("sivf rename m edited.csv --model m"), "Renamed 1 of 2 clusters.\n")
	f.expectIn(f.run("sivf update m later.txt --add 1 --model m"), "wheel")
	f.expectIn(f.run("sivf clusters m --groups 3"), `"'=Baking <b>"`+"\n")
	f.expectIn(f.run("sivf predict m d.txt --annotate -"), "'=Baking <b>")
	f.expectIn(f.run("sivf report m -o - --title <i>Q1"), `"name":"=Baking \u003cb\u003e"`)
	f.expectIn(f.run("sivf report m -o - --title <i>Q1"), "<h1>&lt;i&gt;Q1</h1>")

	f.write("again.csv", f.run("sivf clusters m"))
	f.expect(f.run("sivf rename m again.csv --model other"), "Renamed 0 of 3 clusters.\n")
	f.expect(f.read("other"), f.read("m"))
	f.write("back.jsonl", `{"name": "", "cluster": 0}`)
	f.run("sivf rename m back.jsonl --model m")
	f.expectIn(f.run("sivf clusters m"), "apple pie")
}

func TestAFaultyListRenamesNothing(t *testing.T) {
	f := newFolder(t)
	f.write("d.svm", "0 1:1\n0 2:1\n")
	f.run("sivf fit d.svm -k 2 --model m")
	before := f.read("m")
	for table, want := range map[string]string{
		"Cluster;Name\n0;Good\n\n7;Bad\n": `n.csv:4: there is no cluster "7"`,
		"cluster,name\n0,A\n0,B\n":        "n.csv:3: cluster 0 has been named",
		"cluster,name\n0.5,A\n":           `n.csv:2: there is no cluster "0.5"`,
		"cluster,title\n0,A\n":            "columns cluster and name",
		"just some words\n":               "columns cluster and name",
	} {
		f.write("n.csv", table)
		_, messages, _ := f.try("sivf rename m n.csv --model m", "")
		f.expectIn(messages, want)
		f.expect(f.read("m"), before)
	}
	f.write("n.csv", "cluster,name\n1,Second\n")
	f.run("sivf rename m n.csv --model m")
	f.expectIn(f.run("sivf predict m d.svm --annotate -"), ",Second,")
}

func TestAStoredModelKeepsItsGivenNames(t *testing.T) {
	f := newFolder(t)
	model, err := filepath.Abs("../../sivf/testdata/v6-named.sivf")
	f.check(err)
	f.expectIn(f.run("sivf clusters "+model), "1,2,1.0000,Programmieren,")
}
