//go:build linux

package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

// shell runs a script in which sivf is the command, and returns all that it printed.
func (f folder) shell(script string) string {
	command, err := os.Executable()
	f.check(err)
	f.write("script", fmt.Sprintf("sivf() { %q \"$@\"; }\n%s", command, script))
	out, messages, _ := f.try("bash script", "")
	return out + messages
}

func TestOutputsThatAreNotPlainFiles(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", strings.Repeat("cold rain\nhot sun\n", 20_000))
	f.write("short.txt", "cold rain\n")
	f.expect(f.shell(`sivf fit d.txt -k 2 --assignments - --labels l --model m 2>/dev/null | head -1; echo ${PIPESTATUS[0]}; wc -l < l`), "id,cluster,similarity\n141\n40000\n")
	f.expect(f.run("sivf predict m d.txt"), f.read("l"))
	f.expect(f.shell(`echo kept > log; sivf fit short.txt -k 1 --labels /dev/stdout >> log 2>/dev/null; cat log`), "kept\n0\n")
	f.expect(f.shell(`ln -s later link; sivf fit short.txt -k 1 --labels link >/dev/null; cat later; readlink link`), "0\nlater\n")
}

func TestSeparateCopiesAreWarnedOf(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", "cold rain\n")
	for variables, want := range map[string]string{"SLURM_STEP_NUM_TASKS=4": "1\n", "PMIX_RANK=1": "1\n", "SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0": "0\n"} {
		f.expect(f.shell(variables+` sivf fit d.txt -k 1 2>&1 | grep -c "separate copies"`), want)
	}
}

func TestRunningOutOfMemoryIsOneLine(t *testing.T) {
	f := newFolder(t)
	got := f.shell(`ulimit -d 400000; yes "0 $(seq -f %g:1 -s ' ' 200)" | sivf fit - -k 2 --labels l; echo $?; ls`)
	if !regexp.MustCompile(`^1\nscript\nsivf: .*out of memory: .* needs at least \d+ MiB more, and ulimit -d of 390 MiB leaves \d+ MiB; --sample .*\n$`).MatchString(got) {
		t.Errorf("got %.600s", got)
	}
}

func TestATreeOfTooManyEmptyRowsIsRefused(t *testing.T) {
	f := newFolder(t)
	f.write("a.mtx", "%%MatrixMarket matrix coordinate real general\n134000000 2 2\n1 1 1\n2 2 1\n")
	for _, tree := range []string{"tree.txt", "tree"} {
		f.expectIn(f.shell("ulimit -d 1000000; sivf fit a.mtx -k 2 --tree "+tree), "a tree of all 134000000 rows")
	}
}
