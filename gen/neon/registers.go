package neon

import (
	"errors"
	"slices"

	"github.com/mmcloughlin/avo/reg"
)

// life is the instructions from a virtual register's first use to its last.
type life struct {
	register    reg.Register
	first, last int
}

// lives returns the registers' lives in the order in which they begin. A register that
// is set before a loop and used in it lives to the loop's end. One that is first named
// in a loop must not carry a value from one turn to the next.
func lives(code []instruction) []*life {
	var all []*life
	byID, labels := map[reg.ID]*life{}, map[string]int{}
	for at, in := range code {
		for _, r := range in.registers {
			if byID[r.ID()] == nil {
				byID[r.ID()] = &life{register: r, first: at}
				all = append(all, byID[r.ID()])
			}
			byID[r.ID()].last = at
		}
		if in.label != "" {
			labels[in.label] = at
		}
		if top, isLoop := labels[in.jumpsTo]; isLoop {
			for _, l := range all {
				if l.first < top && l.last >= top {
					l.last = at
				}
			}
		}
	}
	return all
}

// usable reports whether a function may have a register. Some systems keep R18 for
// themselves, and Go keeps those from R27 up.
func usable(kind reg.Kind, number int) bool {
	return kind == reg.KindVector || number != 18 && number < 27
}

// allocate gives each virtual register the lowest number that is free for all its life.
func allocate(code []instruction) (map[reg.ID]int, error) {
	numbers := map[reg.ID]int{}
	var living []*life
	for _, l := range lives(code) {
		living = slices.DeleteFunc(living, func(other *life) bool { return other.last < l.first })
		kind, number := l.register.Kind(), 0
		holds := func(other *life) bool { return other.register.Kind() == kind && numbers[other.register.ID()] == number }
		for number < 32 && (!usable(kind, number) || slices.ContainsFunc(living, holds)) {
			number++
		}
		if number == 32 {
			return nil, errors.New("too many registers are in use at once")
		}
		numbers[l.register.ID()], living = number, append(living, l)
	}
	return numbers, nil
}
