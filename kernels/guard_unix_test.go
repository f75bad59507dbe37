//go:build unix

package kernels

import (
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// guarded copies s between two protected pages, against the one after it if
// atEnd and else the one before, so that a stray access faults.
func guarded[T any](t *testing.T, s []T, atEnd bool) []T {
	t.Helper()
	page, size := os.Getpagesize(), len(s)*int(unsafe.Sizeof(*new(T)))
	room := (size/page + 1) * page
	memory, err := unix.Mmap(-1, 0, room+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	check(t, err)
	t.Cleanup(func() { check(t, unix.Munmap(memory)) })
	check(t, unix.Mprotect(memory[page:page+room], unix.PROT_READ|unix.PROT_WRITE))
	if atEnd {
		page += room - size
	}
	placed := unsafe.Slice((*T)(unsafe.Pointer(&memory[page])), len(s))
	copy(placed, s)
	return placed
}
