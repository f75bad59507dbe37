package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// instruction is one that has been compiled, with where it came from.
type instruction struct {
	source string // file:line
	bits   uint32
}

func compiledKernels() (code []instruction) {
	for line := range strings.Lines(run("", "go", "tool", "objdump", "-s", `/kernels\.`, *binary)) {
		var in instruction
		var address string
		if _, err := fmt.Sscanf(line, "%s %s %x", &in.source, &address, &in.bits); err == nil && in.source != "TEXT" {
			code = append(code, in)
		}
	}
	return code
}

// turn returns the instructions of one turn of the loop.
func (p place) turn(code []instruction) []instruction {
	marked := fmt.Sprint(p.file, ":", p.line())
	var turn []instruction
	for at, in := range code {
		if in.source != marked {
			continue
		}
		// Part of a Go line may lie outside the loop, or in a longer one around it.
		if other := shortestCycle(code, at); other != nil && (turn == nil || len(other) < len(turn)) {
			turn = other
		}
	}
	if turn == nil {
		log.Fatalf("%s has no loop at %s", p.file, p.marks)
	}
	return turn
}

// line returns the number of the marked line.
func (p place) line() int {
	text, err := os.ReadFile(filepath.Join(*sources, p.file))
	if err != nil {
		log.Fatal(err)
	}
	at := 0
	for mark := range strings.SplitSeq(p.marks, "…") {
		further := strings.Index(string(text[at:]), mark)
		if further < 0 {
			log.Fatalf("%s has no %s", p.file, p.marks)
		}
		at += further
	}
	return 1 + strings.Count(string(text[:at]), "\n")
}

// successors returns the instructions that may follow one. A call has none: in these loops it is a panic.
func successors(code []instruction, at int) []int {
	bits := int32(code[at].bits)
	switch top := code[at].bits >> 24; {
	case top>>2 == 0x05: // B
		return []int{at + int(bits<<6>>6)}
	case top == 0x54 || top&0x7e == 0x34: // B.cond, CBZ and CBNZ
		return []int{at + 1, at + int(bits<<8>>13)}
	case top&0x7e == 0x36: // TBZ and TBNZ
		return []int{at + 1, at + int(bits<<13>>18)}
	case top>>2 == 0x25 || top == 0xd6: // BL and RET
		return nil
	}
	return []int{at + 1}
}

// shortestCycle returns the shortest way from an instruction back to itself, or nil.
func shortestCycle(code []instruction, start int) (turn []instruction) {
	cameFrom := map[int]int{}
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range successors(code, queue[0]) {
			if _, seen := cameFrom[next]; !seen && next >= 0 && next < len(code) {
				cameFrom[next], queue = queue[0], append(queue, next)
			}
		}
	}
	at, closed := cameFrom[start]
	if !closed {
		return nil
	}
	for ; at != start; at = cameFrom[at] {
		turn = append(turn, code[at])
	}
	turn = append(turn, code[start])
	slices.Reverse(turn)
	return turn
}
