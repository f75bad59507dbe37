package machine

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHuge asks for huge pages: kernels jump about in these arrays, and
// would otherwise wait on the TLB.
func adviseHuge(b []byte) {
	skip := -uintptr(unsafe.Pointer(&b[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(b[skip:], unix.MADV_HUGEPAGE) // A refusal only costs speed.
}
