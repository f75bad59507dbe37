//go:build mpi

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

func mpirun(n int) string {
	line := "mpirun --bind-to none --oversubscribe --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include lo " +
		"--mca oob_tcp_if_include lo --timeout 200 -x " + asCommand
	if os.Geteuid() == 0 {
		line += " --allow-run-as-root"
	}
	return fmt.Sprint(line, " -n ", n, " sivf ")
}

func TestMPIGivesThePlainBuildsBits(t *testing.T) {
	f := newFolder(t)
	build := exec.CommandContext(t.Context(), "go", "build", "-o", f.path+"/plain", ".")
	f.check(build.Run())
	text := documents(1500)
	cut := strings.Index(text[len(text)/9:], "\n") + len(text)/9 + 1
	f.write("d.txt", text)
	f.write("a.txt", text[:cut])
	f.write("b.txt", text[cut:])
	f.write("d.csv", "id,text\nx,"+strings.ReplaceAll(strings.TrimSpace(text), "\n", "\ny,"))
	table, records := "n,day,text\n", ""
	for i, line := range strings.Split(text, "\n") {
		table += fmt.Sprintf("%d.1,2024-%02d-01,%s\n", i%7, 1+i/130, line) + strings.Repeat("\n", i%50/49)
		records += fmt.Sprintf("{\"n\": %d, \"tags\": [%d, %d], \"text\": %q}\n", i%7, i%3, i%601, line) + strings.Repeat("\n", i%50/49)
	}
	f.write("e.csv", table)
	f.write("e.jsonl", records)
	f.write("tiny.svm", "0 1:1 2:1\n0 9000000000:1\n")
	f.write("weights", strings.Repeat("1\n2\n0\n", 500))
	f.run("sivf convert d.txt d.mtx")
	f.run("gzip -k d.txt")
	f.run("mkdir documents")
	f.run("cp a.txt b.txt d.csv documents")
	f.run("tar -cf documents.tar documents")
	written := func() string { return f.read("l") + f.read("a") + f.read("m") + f.read("t") + f.read("p.csv") }
	for arguments, counts := range map[string][]int{
		"d.txt -k 60": {1, 2, 3, 5},
		"a.txt b.txt -k 60 --init kmeans++ --weights weights": {2, 5},
		"a.txt b.txt -k 20 --init cover --no-refine":          {2},
		"d.mtx -k 700 --init partition --no-refine":           {3},
		"d.csv --id-column id -k 9 --restarts 2":              {3},
		"d.csv -k 9 --stem english --column 2":                {2},
		"documents.tar -k 2 --format text":                    {3},
		"documents -k 2 --format text":                        {2},
		"d.csv -k 40 --balanced --tree p.csv":                 {3},
		"e.csv e.csv --by n --by day --ngrams 2":              {3},
		"d.txt -k 9 --char-ngrams 3 --no-numbers":             {2},
		"e.jsonl -k 30 --by n:category --by tags":             {3},
		"d.txt.gz -k 9": {2},
		"tiny.svm -k 2": {5}, // three ranks have no row
	} {
		line := "fit " + arguments + " --threads 1 --labels l --assignments a --model m --annotate t"
		want := f.run("./plain " + line)[:20] + written()
		for _, n := range counts {
			f.write("m", "")
			if got := f.run(mpirun(n) + line)[:20] + written(); got != want {
				t.Errorf("%s: %d ranks differ from the plain build", arguments, n)
			}
		}
	}
	for _, line := range []string{"update m d.txt --model n", "fit d.txt -k 2 --sample 99"} {
		if _, messages, status := f.try(mpirun(2)+line, ""); status == 0 || !strings.Contains(messages, "runs in one process") {
			t.Errorf("%s ran under mpirun: %s", line, messages)
		}
	}
	if _, messages, status := f.try(strings.Replace(mpirun(2), " sivf ", " ./plain ", 1)+"fit d.txt -k 2", ""); status == 0 || !strings.Contains(messages, "-tags mpi") {
		t.Errorf("the plain build ran under mpirun: %s", messages)
	}
}

func TestMPITrafficFollowsTheClustersThatChanged(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(3000))
	var stats struct {
		Sent    int64 `json:"bytes_sent"`
		History []stepStats
	}
	f.check(json.Unmarshal([]byte(f.run(mpirun(2)+"fit d.txt -k 300 --no-refine --threads 1 --stats -")), &stats))
	first, late := stats.History[0].BytesSent, stats.History[len(stats.History)-2].BytesSent
	if late == 0 || 10*late > first || stats.Sent < first {
		t.Errorf("sent %d bytes in the first iteration, %d in a late one and %d in all", first, late, stats.Sent)
	}
}

func TestMPIBadInputOnOneRankEndsAll(t *testing.T) {
	f := newFolder(t)
	f.write("d.svm", strings.Repeat("0 1:1 2:1\n", 900)+"0 1:oops\n")
	if _, messages, status := f.try(mpirun(3)+"fit d.svm -k 2", ""); status != 1 || strings.Count(messages, `d.svm:901: index 1: "oops"`) != 1 {
		t.Errorf("status %d: %s", status, messages)
	}
}

func TestMPIResumesOnOtherRanksAfterOneIsKilled(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(20_000))
	const line = "fit d.txt -k 200 --restarts 2 --threads 1 --model "
	f.run("sivf " + line + "want")
	c := f.command(mpirun(3) + line + "got --checkpoint c")
	done := f.untilSaved(c)
	rank, err := strconv.Atoi(strings.TrimSpace(f.run(fmt.Sprint("pgrep -n -P ", c.Process.Pid))))
	f.check(err)
	f.check(syscall.Kill(rank, syscall.SIGKILL))
	if status := <-done; status == 0 || f.read("got") != "" {
		t.Fatal("the job outlived a rank")
	}
	if f.run(mpirun(2) + line + "got --checkpoint c"); f.read("got") != f.read("want") {
		t.Error("the resumed model differs")
	}
}
