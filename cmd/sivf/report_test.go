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

// dated returns a table on two subjects. Tea grows commoner, and is mostly from the east. A tenth of its rows mention the climate.
func dated() string {
	table := "Survey\nday,<b>region</b>,price,text\n"
	for i := range 600 {
		month, region, text := 1+i/50, "west", fmt.Sprintf("fast car engine w%d", i%40)
		if i%12 < month/2+1 {
			region, text = []string{"=east", "=east", "west"}[i%3], fmt.Sprintf("hot Green Tea cup v%d", i%14)
		}
		if i%120 == 0 {
			text += " v1 v2 v3 climate"
		}
		table += fmt.Sprintf("2024-%02d-03,%s,%d,%s\n", month, region, len(text), text)
	}
	return table + "2024-12-04,west,,the\n"
}

func TestBreakdownsAreListedAndShown(t *testing.T) {
	f := newFolder(t)
	f.write("d.csv", dated())
	f.write("rows", "0\n1\n")
	summary := f.run("sivf fit d.csv --init-rows rows --by day:year --by <b>region</b> --by price --by day --model m")
	f.expect(fmt.Sprint(regexp.MustCompile(`name +top terms\n.*fast car engine +car engine fast`).MatchString(summary)), "true")
	list := strings.Split(f.run("sivf clusters m"), "\n")
	f.expect(list[0][:126], `cluster,size,cohesion,name,terms,nearest,"day: 2024","<b>region</b>: =east","<b>region</b>: west","price: mean","day: 2024-01"`)
	f.run("sivf report m -o r.html")
	f.write("s.html", f.read("r.html")+`<script>byId("search").value = "Climate"; search()</script>`)
	for address, wants := range map[string][]string{
		"r.html":            {"600 rows in 2 clusters", "has 601 rows, but 1 is empty", "Rising since 2024-07</h4><ul class=\"links\"><li><a href=\"#cluster-0\""},
		"r.html#cluster-0":  {"By &lt;b&gt;region&lt;/b&gt;", "Rising: ", `class="stressed"`, `data-flag="▲"`, ">2024-07</text>", "<small>row ", "for all rows"},
		"r.html#value-1-0":  {"<h2>&lt;b&gt;region&lt;/b&gt;: =east</h2>", "<span>hot Green Tea cup</span>"},
		"r.html#list-trend": {`<tbody><tr><td class="number">0</td>`, "▲ ×"},
		"s.html":            {"1 of 2 clusters", "“climate” in 5 of"},
	} {
		page, _, _ := strings.Cut(f.browse(address), "<script")
		for _, want := range wants {
			if !strings.Contains(page, want) || strings.Contains(page, "<b>region") {
				t.Errorf("%s lacks %q, or has the user's tag", address, want)
			}
		}
	}
}

func TestTheSearchFindsGreekHoweverItIsTyped(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", strings.Repeat("καφές γάλα\nδρόμος οδηγός\n", 3))
	f.run("sivf fit d.txt -k 2 --model m")
	f.write("s.html", f.run("sivf report m -o -")+`<script>document.title = ["καφές", "ΚΑΦΕΣ", "καφεσ"].map((word) => find([word]).length)</script>`)
	f.expectIn(f.browse("s.html"), "<title>1,1,1</title>")
}
