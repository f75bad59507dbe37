package outfile

import (
	"cmp"
	"io"
	"os"
	"sync"
	"sync/atomic"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Up to mostBuffers of bufferBytes wait to be written, and the disk gets them after every buffersPerSync.
const bufferBytes, mostBuffers, buffersPerSync = 4 << 20, 5, 4

// behind writes a file on goroutines of its own, which only wait for the system. The workers that make a
// large file so go on while it is written, and little is left to send to the disk at its end.
type behind struct {
	file    *os.File
	filling []byte
	full    chan []byte
	empty   chan []byte
	toSync  chan bool
	failure atomic.Pointer[error]
}

// writeBehind calls write with a writer to the file, and returns when all has been written.
func writeBehind(file *os.File, write func(io.Writer) error) (err error) {
	b := &behind{file: file, full: make(chan []byte, mostBuffers), empty: make(chan []byte, mostBuffers), toSync: make(chan bool, 1)}
	for range mostBuffers - 1 {
		b.empty <- nil
	}
	var draining sync.WaitGroup
	draining.Go(b.drain)
	draining.Go(b.sync)
	defer func() {
		close(b.full)
		draining.Wait()
		err = cmp.Or(err, b.firstFailure())
	}()
	err = write(b)
	b.full <- b.filling
	return err
}

func (b *behind) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		n := min(len(rest), bufferBytes-len(b.filling))
		b.filling, rest = append(b.filling, rest[:n]...), rest[n:]
		if len(b.filling) == bufferBytes {
			b.full <- b.filling
			b.filling = machine.Resize(<-b.empty, bufferBytes)[:0]
		}
	}
	if err := b.firstFailure(); err != nil {
		return 0, err
	}
	return len(data), nil
}

func (b *behind) drain() {
	defer close(b.toSync)
	written := 0
	for buffer := range b.full {
		_, err := b.file.Write(buffer)
		b.note(err)
		b.empty <- buffer
		written++
		if written%buffersPerSync == 0 && len(b.toSync) == 0 {
			b.toSync <- true
		}
	}
}

func (b *behind) sync() {
	for range b.toSync {
		b.note(b.file.Sync()) // The system may report a failure only once.
	}
}

func (b *behind) note(err error) {
	if err != nil {
		b.failure.CompareAndSwap(nil, &err)
	}
}

func (b *behind) firstFailure() error {
	if failure := b.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}
