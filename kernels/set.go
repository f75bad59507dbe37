// Package kernels holds the inner loops of sparse similarity search and of splitting text, as
// generated AVX2, AVX-512 and NEON assembly with pure-Go twins. The build tag
// "purego" leaves the assembly out.
//
// On finite values every [Set] gives the same bits: a similarity is a float32
// multiply and then a float32 add for each of a row's terms, in the row's order.
// No argument can make a kernel panic or touch memory that it was not given;
// a term that a table does not know adds nothing.
package kernels

import (
	"errors"
	"fmt"
	"slices"
)

//go:generate go run -C ../gen . -isa avx2 -pkg kernels -out ../kernels/kernels_amd64.s -stubs ../kernels/kernels_amd64.go
//go:generate go run -C ../gen . -isa avx512 -pkg kernels -out ../kernels/kernels_avx512_amd64.s -stubs ../kernels/kernels_avx512_amd64.go
//go:generate go run -C ../gen . -isa neon -to ../kernels/kernels_arm64
//go:generate go run -C ../gen . -assumptions ../kernels/assumptions.go

// Set is the kernels of one instruction set that this processor can run.
// The zero value is the pure-Go set.
type Set struct{ level level }

type level int

const (
	generic level = iota
	avx2
	avx512
	neon
)

var names = [...]string{"generic", "avx2", "avx512", "neon"}

var errArgument = errors.New("kernels: a table is missing, or the arguments' lengths do not fit together")

// String returns the name that [Select] takes.
func (s Set) String() string { return names[s.level] }

// Available returns the sets that this processor and build can run, slowest first.
func Available() []Set { return append([]Set{{generic}}, assembled()...) }

// Select returns the set called "generic", "avx2", "avx512" or "neon", or the fastest
// for "auto" or "".
func Select(name string) (Set, error) {
	available := Available()
	fastest, wanted := available[len(available)-1], Set{level(slices.Index(names[:], name))}
	switch {
	case name == "" || name == "auto":
		return fastest, nil
	case wanted.level < 0:
		return Set{}, fmt.Errorf("unknown kernel %q: want auto, generic, avx2, avx512 or neon", name)
	case !slices.Contains(available, wanted):
		return Set{}, fmt.Errorf("kernel %s is not available on this processor or in this build; the best here is %s", name, fastest)
	}
	return wanted, nil
}
