package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheRunnerGivesEveryKindOfResult(t *testing.T) {
	folder := t.TempDir()
	runner, data := filepath.Join(folder, "runner"), filepath.Join(folder, "data.svm")
	var out []byte
	for _, words := range [][]string{
		{"go", "build", "-o", runner, "."},
		{runner, "generate", data, "--rows", "400"},
		{runner, "headline", data},
		{runner, "scaling", data, "--threads", "3", "--out", folder},
		{runner, "compare", data, "--k", "5,50", "--methods", "elkan,auto", "--memory", "0.0001", "--out", folder,
			"--baseline", `a|b=test -s {data} && echo '{"seconds": 3, "iterations": 2}'`, "--baseline", "broken=exit 3"},
	} {
		var err error
		if out, err = exec.CommandContext(t.Context(), words[0], words[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %v: %s", words, err, out)
		}
		if words[1] == "headline" && !regexp.MustCompile(`(?s)400 rows .* in 8 clusters.*Default fit +\d.*labels agree`).Match(out) {
			t.Errorf("the headline is\n%s", out)
		}
		if words[1] == "scaling" && !regexp.MustCompile(`\n +1 .* 1\.0 +\d+\n +2 .*\n +3 .*\n\n.*same labels`).Match(out) {
			t.Errorf("the scaling is\n%s", out)
		}
	}
	for name, wants := range map[string][]string{
		"results.md":            {"| 400 | 50 | elkan | skipped: needs", `| 100 | 5 | a\|b | 2 | 1500.0 | 3.00 |`, "broken | exit status 3"},
		"results.json":          {`"similarity_share"`, `"peak_bytes"`},
		"time-by-k.svg":         {">auto</text>"},
		"time-by-threads.svg":   {">default fit</text>"},
		"memory-by-threads.svg": {">peak MiB</text>"},
	} {
		content, _ := os.ReadFile(filepath.Join(folder, name))
		for _, want := range wants {
			if !strings.Contains(string(content), want) {
				t.Errorf("%s lacks %q; the run printed\n%s", name, want, out)
			}
		}
	}
}
