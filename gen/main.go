// Command gen writes the assembly of package kernels for one instruction set.
// Run it with "go generate ./..." from the repository's root.
package main

import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
)

func main() {
	name := flag.String("isa", "", "avx2 or avx512")
	flag.Parse()
	set, ok := instructionSets[*name]
	if !ok {
		log.Fatalf("unknown instruction set %q", *name)
	}
	ConstraintExpr("!purego")
	set.scan()
	set.best()
	set.verify()
	set.pack()
	set.bound()
	set.dot()
	set.drift()
	set.propose()
	Generate()
}
