package neon

import (
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestEveryEncodedInstructionIsWhatItsCommentSays(t *testing.T) {
	if _, err := exec.LookPath("llvm-mc"); err != nil {
		t.Skip("llvm-mc is not installed")
	}
	assembly, err := os.ReadFile("../../kernels/kernels_arm64.s")
	if err != nil {
		t.Fatal(err)
	}
	words := regexp.MustCompile(`WORD \$0x(\w{8}) // (.+)`).FindAllStringSubmatch(string(assembly), -1)
	if len(words) == 0 || len(words) != strings.Count(string(assembly), "WORD") {
		t.Fatalf("only %d WORDs have a comment", len(words))
	}
	var source strings.Builder
	for _, word := range words {
		source.WriteString(word[2] + "\n")
	}
	assembler := exec.Command("llvm-mc", "-triple=aarch64", "-show-encoding")
	assembler.Stdin, assembler.Stderr = strings.NewReader(source.String()), os.Stderr
	listing, err := assembler.Output()
	encodings := regexp.MustCompile(`encoding: \[(.*)\]`).FindAllStringSubmatch(string(listing), -1)
	if err != nil || len(encodings) != len(words) {
		t.Fatalf("%d encodings for %d instructions: %v", len(encodings), len(words), err)
	}
	for i, word := range words {
		var b [4]byte
		if _, err := fmt.Sscanf(encodings[i][1], "0x%x,0x%x,0x%x,0x%x", &b[0], &b[1], &b[2], &b[3]); err != nil {
			t.Fatal(err)
		}
		if want := fmt.Sprintf("%08x", binary.LittleEndian.Uint32(b[:])); word[1] != want {
			t.Errorf("%s is %s, not %s", word[2], want, word[1])
		}
	}
}
