package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/sivf"
)

// The test binary is the command too, when this variable is set.
const asCommand = "SIVF_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// folder is a place to run the command in.
type folder struct {
	*testing.T
	path string
}

func newFolder(t *testing.T) folder { return folder{t, t.TempDir()} }

func (f folder) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f folder) write(name, content string) {
	f.check(os.WriteFile(filepath.Join(f.path, name), []byte(content), 0o600))
}

func (f folder) read(name string) string {
	content, _ := os.ReadFile(filepath.Join(f.path, name))
	return string(content)
}

// command splits line at blanks; the word sivf stands for the command.
func (f folder) command(line string) *exec.Cmd {
	words := strings.Fields(line)
	for i, word := range words {
		if word == "sivf" {
			words[i], _ = os.Executable()
		}
	}
	c := exec.CommandContext(f.Context(), words[0], words[1:]...)
	c.Dir, c.Env = f.path, append(os.Environ(), asCommand+"=1")
	return c
}

func (f folder) try(line, input string) (out, messages string, status int) {
	c := f.command(line)
	var stdout, stderr bytes.Buffer
	c.Stdin, c.Stdout, c.Stderr = strings.NewReader(input), &stdout, &stderr
	_ = c.Run() // The status tells.
	return stdout.String(), stderr.String(), c.ProcessState.ExitCode()
}

func (f folder) run(line string) string {
	f.Helper()
	out, messages, status := f.try(line, "")
	if status != 0 {
		f.Fatalf("%s: status %d: %s", line, status, messages)
	}
	return out
}

func (f folder) expect(got, want string) {
	f.Helper()
	if got != want {
		f.Errorf("got\n%.600s\nwant\n%.600s", got, want)
	}
}

// documents returns n lines of synthetic text, some of them blank.
func documents(n int) string {
	var text strings.Builder
	var row []csr.Entry[int32]
	for i := range n {
		row = csr.Synthetic{Terms: 3000, Length: 14, Topics: 40}.Row(i, row)
		for h := 0; h < len(row) && i%97 != 5; h++ {
			fmt.Fprintf(&text, "w%d ", row[h].Index)
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func TestFitThenPredict(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(900))
	labels, summary, _ := f.try("sivf fit - -k 70 --labels - --model m --stats s", documents(900))
	f.expect(f.run("sivf predict m d.txt"), labels)
	f.expect(fmt.Sprint(strings.Count(labels, "\n"), strings.Count(labels, "-1"), strings.Contains(summary, "top terms")), "900 10 true")
	var stats map[string]json.RawMessage
	f.check(json.Unmarshal([]byte(f.read("s")), &stats))
	for _, key := range strings.Fields("rows cols nonzeros k iterations converged objective kernel algorithm threads read_seconds seconds history") {
		if stats[key] == nil {
			t.Errorf("the stats lack %s", key)
		}
	}
	f.write("l", labels)
	f.expect(f.run("sivf fit d.txt --init-model m --no-refine --labels -"), labels)
	f.expect(f.run("sivf fit d.txt --init-labels l --no-refine --weighting topical --labels -"), labels)
	for _, name := range []string{"d.svm", "d.mtx", "d.npz"} {
		f.run("sivf convert d.txt " + name)
		f.expect(f.run("sivf fit "+name+" -k 70 --weighting topical --labels - --threads 3 --kernel generic --algorithm=sivf"), labels)
	}
}

func TestQuickSaysThatItStoppedEarly(t *testing.T) {
	f := newFolder(t)
	var text strings.Builder // It has no topics, so its clusters are slow to come to rest.
	for i := range 20_000 {
		for _, e := range (csr.Synthetic{Terms: 3000, Length: 14}).Row(i, nil) {
			fmt.Fprintf(&text, "w%d ", e.Index)
		}
		text.WriteByte('\n')
	}
	f.write("d.txt", text.String())
	labels, summary, _ := f.try("sivf fit d.txt --format text -k 5 --quick --labels - --model m", "")
	f.expect(f.run("sivf predict m d.txt --format text"), labels)
	f.expect(fmt.Sprint(strings.Contains(summary, "Stopped early"), strings.Contains(summary, "with topical weights")), "true true")
	_, message, status := f.try("sivf fit d.txt -k 9 --quick --no-refine", "")
	f.expect(fmt.Sprint(status, strings.Contains(message, "--quick needs refinement")), "2 true")
}

// The table is long enough for several batches.
func TestAnnotatingChangesNeitherTheModelNorTheOrderOfRows(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(12_000))
	labels := f.run("sivf fit d.txt -k 9 --model alone --labels -")
	f.run("sivf fit d.txt -k 9 --model beside --annotate a.csv --threads 3")
	f.expect(f.read("beside"), f.read("alone"))
	var annotated strings.Builder
	for row, line := range strings.Split(strings.TrimSpace(f.read("a.csv")), "\n")[1:] {
		cells := strings.Split(line, ",")
		f.expect(cells[0], fmt.Sprint(row))
		annotated.WriteString(cells[2] + "\n")
	}
	f.expect(annotated.String(), labels)
}

func TestGoProgramsGetTheCommandsModel(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(900))
	f.run("sivf fit d.txt -k 70 --model m")
	rows, err := corpus.Read(t.Context(), corpus.Options{Language: "auto", Excerpts: true}, filepath.Join(f.path, "d.txt"))
	f.check(err)
	result, err := sivf.Fit(t.Context(), rows, sivf.Options{K: 70})
	f.check(err)
	var model strings.Builder
	f.check(result.Model.Save(&model))
	f.expect(model.String(), f.read("m"))
}

func TestAModelKeepsItsIndexBaseAndHashedIDs(t *testing.T) {
	f := newFolder(t)
	f.write("rows", "0\n1\n")
	f.write("zero.svm", "0 0:1\n0 1:1\n")
	f.write("hashed.svm", "0 7:1\n0 18446744073709551615:1\n")
	f.write("next.svm", "0 1:2 99:5\n0 18446744073709551615:1\n")
	f.run("sivf fit zero.svm --init-rows rows --model m")
	f.expect(f.run("sivf predict m next.svm --top 2"), "id,cluster,similarity,cluster_2,similarity_2\n0,1,1,0,0\n1,-1,0,-1,0\n")
	f.run("sivf fit hashed.svm --init-rows rows --model m")
	f.expect(f.run("sivf predict m next.svm"), "-1\n1\n")
	f.expect(f.run("sivf export m -"), "0 7:1 # Column indices are zero-based\n0 18446744073709551615:1\n")
}

func TestRowsThatAreNotStoredKeepTheirLines(t *testing.T) {
	f := newFolder(t)
	f.write("rows", "4000\n1\n")
	f.write("d.mtx", "%%MatrixMarket matrix coordinate real general\n5000 2 2\n2 1 1\n4001 2 1\n")
	want := "-1\n1\n" + strings.Repeat("-1\n", 3998) + "0\n" + strings.Repeat("-1\n", 999)
	f.expect(f.run("sivf fit d.mtx --init-rows rows --labels - --model m"), want)
	f.expect(f.run("sivf predict m d.mtx d.mtx"), want+want)
	f.run("sivf convert d.mtx d.svm")
	f.expect(f.run("sivf predict m d.svm"), want)
}

func TestUsersTextStaysText(t *testing.T) {
	f := newFolder(t)
	f.write("d.csv", "id,text\n\"=1+1,\x1b[2J\",</script><img src=x onerror=document.title=42>\n")
	f.expect(f.run("sivf fit d.csv --id-column id -k 1 --model m --assignments -")[:39], "id,cluster,similarity\n\"'=1+1,\ufffd[2J\",0,")
	f.expect(f.run("sivf predict m d.csv --id-column id --assignments-format jsonl")[:37], `{"id":"=1+1,\u001b[2J","cluster":0,"s`)
	f.expect(f.run("sivf predict m d.csv --annotate -")[:57], "id,text,cluster,cluster_name,similarity\n\"'=1+1,\x1b[2J\",</sc")
	f.run("sivf report m -o r.html")
	page := f.browse("r.html#cluster-0")
	f.expect(fmt.Sprint(strings.Contains(page, "<li>&lt;/<mark>script</mark>&gt;&lt;"), strings.Contains(page, "<img"), strings.Count(page, "<polyline")), "true false 3")
}

func TestEval(t *testing.T) {
	f := newFolder(t)
	f.write("l", "0\n0\n1\n1\n")
	f.write("t", "\ufeffa\r\na\r\nb\r\nc\r\n")
	f.expect(f.run("sivf eval l t"), "NMI     0.800000\nARI     0.571429\npurity  0.750000\n")
	f.write("a.csv", "id,cluster,similarity\nw,0,0.5\nx,0,0.6\ny,1,0.7\nz,1,0.8\n")
	f.write("t.jsonl", `{"id":"z","class":"c"}`+"\n"+`{"id":"w","class":"a"}`+"\n"+`{"id":"y","class":"b"}`+"\n"+`{"id":"x","class":"a"}`)
	f.expect(f.run("sivf eval a.csv t.jsonl"), f.run("sivf eval l t"))
	f.expect(f.run("sivf eval a.csv t"), f.run("sivf eval l t"))
	f.write("twice.csv", "cluster,cluster_2,cluster_name_2\n0,0,a\n1,0,a\n0,1,b\n1,1,b\n")
	f.expect(f.run("sivf eval twice.csv t"), f.run("sivf eval l t"))
	f.write("top.csv", "cluster,cluster_2,similarity_2\n0,1,0\n0,2,0\n1,0,0\n1,2,0\n")
	f.expect(f.run("sivf eval top.csv t"), f.run("sivf eval l t"))
}

func TestFailuresHaveTheirStatusAndCause(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", "red apple\nfast car\n")
	f.write("rows", "0\n7\n")
	f.write("empty", "")
	for line, want := range map[string]string{
		"fit d.txt -k 0":                         "2 give the number of clusters",
		"fit -k 1":                               "2 got 0 arguments",
		"fit d.txt -k 1 --kernel mmx":            "2 want auto|generic",
		"frobnicate":                             "2 unknown command",
		"fit . d.txt -k 1":                       "1 all folders or all files",
		"fit d.txt -k 3":                         "1 only 2 rows",
		"fit empty -k 1":                         "1 the input has no rows",
		"fit missing -k 1":                       "1 missing",
		"fit missing -k 1 --labels no/l":         "1 cannot write no/l",
		"fit d.txt -k 1 --model ./d.txt":         "1 would overwrite the input",
		"fit . -k 1 --labels d.txt":              "1 would overwrite the input",
		"fit d.txt -k 1 --labels - --stats -":    "1 two outputs",
		"fit d.txt --init-rows rows":             `1 rows:2: "7" is not a row from 0 to 1`,
		"fit d.txt -k 1 --checkpoint rows":       "1 rows: not a sivf checkpoint",
		"predict d.txt d.txt":                    "1 d.txt: not a sivf model",
		"fit d.txt -k 1 --annotate a.xlsx":       "1 as .csv, .tsv or .jsonl",
		"fit d.txt -k 1 --annotate d.txt":        "1 would overwrite the input",
		"sweep d.txt -k 0":                       "2 as in -k 10,20,50",
		"sweep d.txt -k 1,2":                     "1 only 1 rows are left",
		"sweep d.txt -k 1 --plot p.png":          "2 ends in .svg",
		"clusters d.txt --groups 0":              "2 at least 1",
		"eval rows empty":                        "1 the file is empty",
		"convert d.txt d.svm --format svmlight ": "1 d.txt:1: the label",
	} {
		out, messages, status := f.try("sivf "+line, "")
		if out != "" || fmt.Sprint(status) != want[:1] || !strings.Contains(messages, want[2:]) {
			t.Errorf("%s: status %d and %q, want %s", line, status, messages, want)
		}
	}
	f.expect(f.read("d.txt")+f.read("d.svm"), "red apple\nfast car\n")
}

func TestHelpHasExamplesAndNoNoise(t *testing.T) {
	f := newFolder(t)
	for _, command := range newRoot().Commands() {
		help := f.run("sivf help " + command.Name())
		if !strings.Contains(help, "Examples:\n") || strings.Contains(help, "true|false") || strings.Contains(help, ") (default") {
			t.Error(help)
		}
	}
}
