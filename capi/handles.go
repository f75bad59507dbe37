package main

/*
#define SIVF_TYPES_ONLY
#include "sivf.h"
*/
import "C"

import (
	"errors"
	"runtime"
	"sync"
	"unsafe"

	"github.com/sivf-go/kmeans/sivf"
)

// held is what C has a handle to: a model, a stepper, or memory that it has been lent.
type held struct {
	model *sivf.Model

	lock    sync.Mutex // over the rest
	stepper *sivf.Stepper
	spoiled bool         // a step ran out of memory
	matrix  *sivf.Matrix // of a model, its centroids once they were asked for
	pins    runtime.Pinner
}

// Handles are numbers in a table, so that a stale one is an error and no crash.
var (
	lock    sync.Mutex
	table   = map[C.uint64_t]*held{}
	handles C.uint64_t
)

func hold(h *held) C.uint64_t {
	lock.Lock()
	defer lock.Unlock()
	handles++
	table[handles] = h
	return handles
}

func find(handle C.uint64_t) *held {
	lock.Lock()
	defer lock.Unlock()
	return table[handle]
}

func findModel(handle C.sivf_model) (*held, error) {
	if h := find(handle); h != nil && h.model != nil {
		return h, nil
	}
	return nil, errors.New("the model's handle is not valid, or has been freed")
}

// lend describes the matrix to C, which may keep the pointers until the handle is freed.
func (h *held) lend() C.sivf_matrix {
	m := h.matrix
	return C.sivf_matrix{
		rows: C.int64_t(len(m.Offsets) - 1), cols: C.int64_t(m.Cols), entries: C.int64_t(len(m.Values)),
		offsets: pinned(h, m.Offsets), indices: pinned(h, m.Indices), values: pinned(h, m.Values),
		offset_bytes: 8, index_bytes: 4, value_bytes: 4,
	}
}

func pinned[T int64 | int32 | float32 | byte](h *held, s []T) unsafe.Pointer {
	if len(s) == 0 {
		return nil
	}
	h.pins.Pin(&s[0])
	return unsafe.Pointer(&s[0])
}

//export go_free
func go_free(handle C.uint64_t) {
	lock.Lock()
	h := table[handle]
	delete(table, handle)
	if lock.Unlock(); h != nil {
		h.lock.Lock()
		defer h.lock.Unlock()
		h.pins.Unpin()
	}
}
