// Command gen writes the assembly of package kernels for one instruction set.
// Run it with "go generate ./..." from the repository's root.
//
// Each kernel is described once, here, in the language of package isa. Packages x86 and
// neon turn that into instructions.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"

	"github.com/sivf-go/kmeans/gen/isa"
	"github.com/sivf-go/kmeans/gen/neon"
	"github.com/sivf-go/kmeans/gen/x86"
)

// generator describes the kernels to a target.
type generator struct{ isa.Target }

func describe(target isa.Target) {
	g := generator{target}
	g.scan()
	g.best()
	g.verify()
	g.pack()
	g.bound()
	g.dot()
	g.drift()
	g.propose()
	g.draw()
	g.fold()
}

func main() {
	name := flag.String("isa", "", "avx2, avx512 or neon")
	prefix := flag.String("to", "", "for neon, which avo's -out and -stubs do not serve: the files' path without .s or .go")
	checks := flag.String("assumptions", "", "instead of assembly, write the file that checks what it takes for granted")
	flag.Parse()
	if *checks != "" {
		if err := writeAssumptions(*checks); err != nil {
			log.Fatal(err)
		}
		return
	}
	switch *name {
	case "avx2":
		describe(x86.New("AVX2", 32))
		build.Generate()
	case "avx512":
		describe(x86.New("AVX512", 64))
		build.Generate()
	case "neon":
		if err := neon.Generate(*prefix, describe); err != nil {
			log.Fatal(err)
		}
	default:
		log.Fatalf("unknown instruction set %q", *name)
	}
}
