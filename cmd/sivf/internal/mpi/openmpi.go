//go:build mpi

// Package mpi joins the ranks that Open MPI launched.
package mpi

/*
#cgo pkg-config: ompi-c
#include <mpi.h>

static int start(int *rank, int *size) {
	int provided;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
	return provided >= MPI_THREAD_FUNNELED;
}

static void swap_lengths(long long *out, long long *in) {
	MPI_Alltoall(out, 1, MPI_LONG_LONG, in, 1, MPI_LONG_LONG, MPI_COMM_WORLD);
}

static void swap(void *out, int out_length, int to, void *in, int in_length, int from) {
	MPI_Sendrecv(out, out_length, MPI_BYTE, out_length ? to : MPI_PROC_NULL, 0,
		in, in_length, MPI_BYTE, in_length ? from : MPI_PROC_NULL, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// piece keeps each message's length within a C int.
const piece = 1 << 30

// Run calls job on every rank, on the one thread that may call MPI. Ranks
// must agree on an error, as ranks.Agree does, or the others would wait for ever.
func Run(job func(*ranks.Group) error) error {
	if launched() == 0 && os.Getenv("PMIX_RANK") == "" {
		return job(nil)
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var rank, size C.int
	if C.start(&rank, &size) == 0 {
		return errors.New("this MPI library does not support threads")
	}
	if n := launched(); n > int(size) {
		return fmt.Errorf("the launcher started %d processes, but MPI sees %d: use the mpirun of the Open MPI that sivf was built with", n, size)
	}
	err := job(ranks.New(&transport{rank: int(rank), inbox: make([][]byte, size)}))
	C.MPI_Finalize()
	if rank > 0 {
		return nil // Rank 0 has the same error, and its status is the job's.
	}
	return err
}

type transport struct {
	rank  int
	inbox [][]byte
}

func (t *transport) Rank() int { return t.rank }
func (t *transport) Size() int { return len(t.inbox) }

// Exchange is an all-to-all in rounds: in round s each rank sends to the one s
// above it. Unlike MPI_Alltoallv that has no limit of 2 GiB, and needs no copy.
func (t *transport) Exchange(out [][]byte) [][]byte {
	size := len(out)
	lengths, coming := make([]C.longlong, size), make([]C.longlong, size)
	for r, message := range out {
		lengths[r] = C.longlong(len(message))
	}
	C.swap_lengths(&lengths[0], &coming[0])
	for step := 1; step < size; step++ {
		to, from := (t.rank+step)%size, (t.rank+size-step)%size
		t.inbox[from] = machine.Resize(t.inbox[from], int(coming[from]))
		for send, receive := out[to], t.inbox[from]; len(send)+len(receive) > 0; {
			s, r := min(len(send), piece), min(len(receive), piece)
			C.swap(unsafe.Pointer(unsafe.SliceData(send)), C.int(s), C.int(to), unsafe.Pointer(unsafe.SliceData(receive)), C.int(r), C.int(from))
			send, receive = send[s:], receive[r:]
		}
	}
	return t.inbox
}
