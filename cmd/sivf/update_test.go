package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func (f folder) expectIn(text string, wants ...string) {
	f.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			f.Errorf("%q is not in\n%.1500s", want, text)
		}
	}
}

// subjects returns a table with n rows on each of some subjects, which all have the word "report".
func subjects(month string, n int, names ...string) string {
	table := "day,Note,other\n"
	for i := range n * len(names) {
		name := names[i%len(names)]
		table += fmt.Sprintf("2024-%s-01,the report on %s %s%d,a long remark that is not the text %d\n", month, name, name[:3], i%7, i)
	}
	return table
}

func TestUpdateKeepsOldClustersAndAddsNewOnes(t *testing.T) {
	f := newFolder(t)
	f.write("jan.csv", subjects("01", 60, "apple pie", "car engine"))
	f.write("feb.csv", subjects("02", 20, "car engine", "Green Tea", "Red Sox"))
	old := f.run("sivf fit jan.csv --column Note -k 2 --max-df 0.9 --by day --model m --labels -")
	assignments, summary, _ := f.try("sivf predict m feb.csv --novelty", "")
	f.expectIn(assignments, "id,cluster,similarity,novelty\n", "\n1,-1,0,1\n")
	f.expectIn(summary, "40 have no known term", "rows: green (20), red (20), sox (20), tea (20), gre0", "100.0%      50.0%  car engine")
	f.expectIn(f.run("sivf predict m feb.csv --novelty --annotate -"), "cluster_name,similarity,novelty\n", ",-1,,0,1\n")

	f.expectIn(f.run("sivf update m feb.csv --add 2 --model m --labels l"),
		"60 new rows and 18 new terms", "180 rows", "Added clusters", "20       20  Green Tea", "20       20  Red Sox", "20       80  car engine")
	f.expect(f.run("sivf predict m jan.csv")+f.run("sivf predict m feb.csv"), old+f.read("l"))
	f.expectIn(f.run("sivf clusters m"), `"day: 2024-01","day: 2024-02"`, ",60,20\n", ",60,0\n", ",0,20\n")
	f.expectIn(f.run("sivf report m -o -"), "jan.csv, row ", "feb.csv, row ", "the report on Red Sox", `"word":"sox"`)

	before := f.read("m")
	for line, want := range map[string]string{
		"update m feb.csv":                      "--model",
		"update m feb.csv --model m --add 61":   "cannot add 61 clusters",
		"update m feb.csv --model feb.csv":      "would overwrite the input",
		"update m feb.csv --model n --labels m": "would overwrite the input",
		"update m feb.csv missing --model m":    "missing",
	} {
		if _, messages, status := f.try("sivf "+line, ""); status == 0 || !strings.Contains(messages, want) || f.read("m") != before {
			t.Errorf("%s: status %d: %s", line, status, messages)
		}
	}
}

func TestUpdateTakesEveryStoredModel(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", "the apple pie\nthe green tea\ngreen tea cups\n")
	models, err := filepath.Glob("../../sivf/testdata/v*.sivf")
	f.check(err)
	for _, model := range models {
		model, err = filepath.Abs(model)
		f.check(err)
		f.expect(f.run("sivf update " + model + " d.txt --add 1 --model m --labels -")[2:], "2\n2\n")
		f.expectIn(f.run("sivf clusters m"), "green tea")
	}
}

func TestUpdateOfMatrices(t *testing.T) {
	f := newFolder(t)
	f.write("a.svm", "0 1:1 2:1\n0 5:1\n")
	f.write("b.svm", "0 2:1 9000000000:1\n0 7:1\n")
	f.write("a.csv", "x,y\n1,0\n0,1\n")
	f.write("b.csv", "z,y,x\n5,2,0\n5,0,2\n")
	f.write("rows", "0\n1\n")
	for kind, want := range map[string]string{"svm --add 1": "0\n2\n", "csv": "1\n0\n"} {
		f.run("sivf fit a." + kind[:3] + " --init-rows rows --model m")
		f.expect(f.run("sivf update m b."+kind+" --model m --labels -"), want)
		f.expect(f.run("sivf predict m a."+kind[:3]+" b."+kind[:3]), "0\n1\n"+want)
	}
}

func TestAFailedUpdateLeavesTheModel(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("there is no device that is always full")
	}
	f := newFolder(t)
	f.write("in.txt", documents(90))
	f.run("sivf fit in.txt -k 3 --model m")
	before := f.read("m")
	_, messages, status := f.try("sivf update m in.txt --model m --labels /dev/full", "")
	if status == 0 || f.read("m") != before || !strings.Contains(messages, "is not saved") {
		t.Errorf("the status is %d, or the model has changed: %s", status, messages)
	}
}

func TestASampleBreaksDownAsAllRowsDo(t *testing.T) {
	f := newFolder(t)
	table := "day,shop,text\n13/02/2024,shop,apple pie\n"
	for i := range 2000 {
		table += fmt.Sprintf("%02d/06/2024,shop%d,apple pie\n", 1+i%12, i%700)
	}
	f.write("in.csv", table)
	out, messages, _ := f.try("sivf fit in.csv -k 1 --column text --by day --by shop --sample 20 --model sample", "")
	f.run("sivf fit in.csv -k 1 --column text --by day --by shop --model all")
	f.expect(f.run("sivf clusters sample"), f.run("sivf clusters all"))
	if !strings.Contains(out, "day by month; shop as a category") || !strings.Contains(messages, "more than 500 values") {
		t.Errorf("the fit printed\n%s%s", out, messages)
	}
}
