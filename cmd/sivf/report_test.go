package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// browse returns a page after its scripts have run.
func (f folder) browse(address string) string {
	if _, err := exec.LookPath("chromium"); err != nil {
		f.Skip("chromium is not installed")
	}
	browser := "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking " +
		"--disable-component-update --disable-sync --user-data-dir=profile --window-size=500,900 --virtual-time-budget=9000 --dump-dom"
	if os.Geteuid() == 0 {
		browser += " --no-sandbox"
	}
	return f.run(browser + " file://" + f.path + "/" + address)
}

func TestTheReportWorksByKeyboardOnANarrowScreen(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(6000))
	f.run("sivf fit d.txt -k 1100 --model m")
	f.run("sivf report m -o r.html")
	tour, err := os.ReadFile("testdata/tour.js")
	f.check(err)
	f.write("r.html", f.read("r.html")+"<script>"+string(tour)+"</script>")
	title := regexp.MustCompile(`<title>.*</title>`).FindString(f.browse("r.html"))
	f.expect(title, "<title>All checks passed</title>")
}

func TestClustersOfAVersion1Model(t *testing.T) {
	f := newFolder(t)
	model, err := filepath.Abs("../../sivf/testdata/v1.sivf")
	f.check(err)
	f.expect(f.run("sivf clusters "+model+" --groups 1"), `cluster,size,cohesion,name,terms,nearest,group,group_name
0,2,,"pie, apple, pear","pie apple pear",,0,"engine, pie, apple"
1,2,,"engine, car","engine car",,0,"engine, pie, apple"
`)
	f.run("sivf clusters " + model + " -o c.jsonl")
	f.expect(strings.Split(f.read("c.jsonl"), "\n")[1], `{"cluster":1,"size":2,"cohesion":null,"name":"engine, car","terms":["engine","car"],"nearest":[]}`)
	f.run("sivf report " + model + " -o r.html")
	page := f.browse("r.html#cluster-1")
	f.expect(fmt.Sprint(strings.Contains(page, "Cluster 1 · 2 rows · 50% of all</p>"), strings.Count(page, `class="tile outer"`)), "true 2")
}
