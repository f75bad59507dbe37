// Command simulate compares each inner loop of the NEON kernels with the compiled Go loop,
// on llvm-mca's models of arm64 cores. The models know the cores' pipelines, and nothing of
// caches or mispredicted branches. Run it with "make simulate-neon".
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// loop is an inner loop of a kernel, and the loops of its twin that do the same work.
type loop struct {
	name  string
	neon  place
	twins []place
}

// place locates a loop. It is the shortest one through a marked line.
type place struct {
	file  string
	marks string  // texts with "…" between them, which follow each other in the file; the last is in the line
	work  float64 // that one turn does, in the unit of the loop's name
}

const assembly, generic, bound = "kernels_arm64.s", "kernels_generic.go", "bound_generic.go"

var loops = []loop{
	{"bound, a term", place{assembly, "boundNEON…pair:…umull", 2}, []place{{bound, "read |=", 1}, {bound, "s[0].even +=", 2}}},
	{"verify, a term", place{assembly, "verifyNEON…term:…fadd", 1}, []place{{generic, "lines[h] =", 1}, {generic, "sums[j] = ", 0.5}}},
	{"drift, a term", place{assembly, "driftNEON…run:…SUBS", 8}, []place{{generic, "[group] +=", 1.0 / 8}}},
	{"pack, a term", place{assembly, "packNEON…fcvtps", 8}, []place{{bound, "math.Ceil", 1}}},
	{"propose, a leader", place{assembly, "proposeNEON…fits:…SUBS", 16}, []place{{"propose_generic.go", "t.amounts[n] =", 1}}},
	{"best, a score", place{assembly, "bestNEON…fmax", 16}, []place{{generic, "if score > top", 1}}},
	{"scan, a dense slot", place{assembly, "scanNEON…fadd", 16}, []place{{generic, "sums[c] +=", 1}}},
	{"scan, a sparse entry", place{assembly, "scanNEON…sparse4:…FADDS", 4}, []place{{generic, "scores[c] +=", 1}}},
	{"dot, a term", place{assembly, "dotNEON…term:…FADDS", 1}, []place{{generic, "* dense[term]", 1}}},
	{"draw, a total", place{assembly, "drawNEON…term1:…scvtf", 16}, []place{{"draw_generic.go", "a += float32", 4}}},
}

var (
	binary  = flag.String("binary", "", "the tests of package kernels, compiled for arm64")
	sources = flag.String("sources", "../kernels", "the folder of package kernels")
	cores   = flag.String("cores", "neoverse-n1,neoverse-v1,neoverse-v2,apple-m1", "llvm-mca's names of the cores")
	show    = flag.Bool("show", false, "print the loops' instructions too")
)

func main() {
	flag.Parse()
	names := strings.Split(*cores, ",")
	fmt.Printf("Simulated cycles of Go / NEON = ratio\n\n| Loop | %s |\n|---|%s\n", strings.Join(names, " | "), strings.Repeat("--:|", len(names)))
	code := compiledKernels()
	for _, l := range loops {
		row := "| " + l.name
		for _, core := range names {
			slow, fast := 0.0, l.neon.cycles(code, core)
			for _, twin := range l.twins {
				slow += twin.cycles(code, core)
			}
			row += fmt.Sprintf(" | %.2f / %.2f = %.1f", slow, fast, slow/fast)
		}
		if fmt.Println(row + " |"); *show {
			for _, p := range append(l.twins, l.neon) {
				fmt.Println(disassemble(p.turn(code)))
			}
		}
	}
}

// run returns what a program prints for an input.
func run(input, program string, arguments ...string) string {
	command := exec.Command(program, arguments...)
	command.Stdin, command.Stderr = strings.NewReader(input), os.Stderr
	output, err := command.Output()
	if err != nil {
		log.Fatalf("%s: %v", program, err)
	}
	return string(output)
}

func disassemble(code []instruction) string {
	var bytes strings.Builder
	for _, in := range code {
		fmt.Fprintf(&bytes, "%d %d %d %d\n", byte(in.bits), byte(in.bits>>8), byte(in.bits>>16), byte(in.bits>>24))
	}
	return run(bytes.String(), "llvm-mc", "-triple=aarch64", "-disassemble")
}

// cycles returns the mean time of a unit of the loop's work.
func (p place) cycles(code []instruction, core string) float64 {
	const turns = 500
	report := run(disassemble(p.turn(code)), "llvm-mca", "-mtriple=aarch64", "-mcpu="+core, fmt.Sprint("-iterations=", turns))
	_, total, _ := strings.Cut(regexp.MustCompile(`Total Cycles: +\d+`).FindString(report), ":")
	n, err := strconv.Atoi(strings.TrimSpace(total))
	if err != nil {
		log.Fatalf("llvm-mca gave no total for %s", core)
	}
	return float64(n) / turns / p.work
}
