package machine

import (
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/sys/cpu"
)

const (
	// cacheLine is 128 bytes on arm64, as Apple's cores have, and 64 on x86.
	cacheLine = max(64, unsafe.Sizeof(cpu.CacheLinePad{}))
	hugePage  = 2 << 20
)

// Padding keeps workers off each other's cache lines, as the last field of a worker's struct.
type Padding [cacheLine]byte

// Aligned returns n zeroed elements that start on a cache line and share none
// with another allocation. T must hold no pointers, since the collector would not see them.
func Aligned[T any](n int) []T {
	return aligned[T](n, func(bytes int) []byte { return make([]byte, bytes) })
}

// Uncleared is Aligned for elements of any content. The workers that fill a large array are so
// the first to touch it, where clearing it would keep all but one waiting.
func Uncleared[T any](n int) []T {
	return aligned[T](n, func(bytes int) []byte {
		var room strings.Builder // It is the one way to get memory that Go has not cleared.
		room.Grow(bytes)
		room.WriteByte(0)
		return unsafe.Slice(unsafe.StringData(room.String()), bytes)
	})
}

// Filled returns n aligned copies of a value, which several workers have written.
func Filled[T any](workers, n int, value T) []T {
	all := Uncleared[T](n)
	For(workers, n, 1<<18/max(int(unsafe.Sizeof(value)), 1), func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			all[at] = value
		}
	})
	return all
}

func aligned[T any](n int, allocate func(bytes int) []byte) []T {
	if holdsPointers(reflect.TypeFor[T]()) {
		panic("machine: aligned memory cannot hold " + reflect.TypeFor[T]().String())
	}
	var element T
	size := n * int(unsafe.Sizeof(element))
	Allocating(size)
	room := allocate(size + 2*int(cacheLine))
	room = room[-uintptr(unsafe.Pointer(&room[0]))%cacheLine:]
	if size >= hugePage {
		adviseHuge(room[:size])
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&room[0])), n)
}

func holdsPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return holdsPointers(t.Elem())
	case reflect.Struct:
		for field := range t.NumField() {
			if holdsPointers(t.Field(field).Type) {
				return true
			}
		}
		return false
	}
	return t.Kind() > reflect.Complex128 // The kinds up to that are numbers.
}

// Resize returns n aligned elements of any content, in s's memory if they fit.
func Resize[T any](s []T, n int) []T {
	if s != nil && n <= cap(s) {
		return s[:n]
	}
	if s == nil {
		return Uncleared[T](n)
	}
	return Uncleared[T](n + n/8)[:n] // What grew once will grow again.
}

// Grow makes room for n more elements, as slices.Grow does, but through Aligned.
func Grow[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(Aligned[T]((len(s) + n) * 3 / 2)[:0], s...)
}

// Reuse is Resize for scratch that needs no alignment, and may hold pointers.
func Reuse[T any](s []T, n int) []T {
	if n > cap(s) {
		var element T
		Allocating(n * int(unsafe.Sizeof(element)))
	}
	return slices.Grow(s[:0], n)[:n]
}

// Bytes returns the memory of s, whose elements must hold no pointers.
func Bytes[T any](s []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(element)))
}
