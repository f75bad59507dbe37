package main

/*
#define SIVF_TYPES_ONLY
#include "sivf.h"
void call_progress(const sivf_options *o, int64_t iteration, int64_t moved, double objective);
*/
import "C"

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/sivf-go/kmeans/sivf"
)

func rowsOf(m *C.sivf_matrix) (sivf.Rows, error) {
	if m == nil || m.rows < 0 || m.entries < 0 || m.offsets == nil || m.entries > 0 && (m.indices == nil || m.values == nil) {
		return nil, errors.New("the matrix is NULL, or has a NULL array or a negative size")
	}
	for _, bytes := range []C.int32_t{m.offset_bytes, m.index_bytes, m.value_bytes} {
		if bytes != 4 && bytes != 8 {
			return nil, errors.New("offset_bytes, index_bytes and value_bytes must each be 4 or 8")
		}
	}
	if m.offset_bytes == 4 {
		return withOffsets[int32](m), nil
	}
	return withOffsets[int64](m), nil
}

func withOffsets[O int32 | int64](m *C.sivf_matrix) sivf.Rows {
	if m.index_bytes == 4 {
		return withIndices[O, int32](m)
	}
	return withIndices[O, int64](m)
}

func withIndices[O, I int32 | int64](m *C.sivf_matrix) sivf.Rows {
	offsets, indices := unsafe.Slice((*O)(m.offsets), m.rows+1), unsafe.Slice((*I)(m.indices), m.entries)
	if m.value_bytes == 4 {
		return sivf.CSR(int(m.cols), offsets, indices, unsafe.Slice((*float32)(m.values), m.entries))
	}
	return sivf.CSR(int(m.cols), offsets, indices, unsafe.Slice((*float64)(m.values), m.entries))
}

// optionsOf converts o, which may be NULL, for a matrix of the given rows.
func optionsOf(o *C.sivf_options, rows C.int64_t) (options sivf.Options, err error) {
	if o == nil {
		return options, nil
	}
	// An older header's struct is shorter, and its missing fields must not be read.
	const sizeWithoutWeighting = C.size_t(unsafe.Offsetof(o.weighting))
	const sizeWithoutLimits = C.size_t(unsafe.Offsetof(o.min_size))
	if o.size != C.sizeof_sivf_options && o.size != sizeWithoutLimits && o.size != sizeWithoutWeighting {
		return options, errors.New("options.size must be sizeof(sivf_options), from a header no newer than the library")
	}
	options = sivf.Options{
		K: int(o.k), MaxIter: int(o.max_iter), Restarts: int(o.restarts), Seed: uint64(o.seed), Tol: float64(o.tol),
		NoRefine: o.no_refine != 0, KeepEmpty: o.keep_empty != 0, Start: sivf.Start(C.GoString(o.start)),
		Engine: sivf.Engine{Threads: int(o.threads), Kernel: C.GoString(o.kernel), Algorithm: C.GoString(o.algorithm)},
	}
	if o.size > sizeWithoutWeighting {
		options.Weighting = C.GoString(o.weighting)
		options.Quick = o.quick != 0
	}
	if o.size > sizeWithoutLimits {
		options.MinSize = int(o.min_size)
		options.MaxSize = int(o.max_size)
		options.Balanced = o.balanced != 0
	}
	if o.weights != nil {
		options.Weights = unsafe.Slice((*float64)(o.weights), rows)
	}
	if o.progress != nil {
		options.Progress = func(step sivf.Iteration) {
			C.call_progress(o, C.int64_t(step.Number), C.int64_t(step.Moved), C.double(step.Objective))
		}
	}
	if o.centroids != nil {
		options.InitCentroids, err = rowsOf(o.centroids)
	}
	return options, err
}

// cancellable returns a context that ends when the caller's flag is set. Once
// stop returns, the flag is no longer read.
func cancellable(o *C.sivf_options) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	if o == nil || o.cancel == nil {
		return ctx, cancel
	}
	flag, done := (*int32)(o.cancel), make(chan struct{})
	if atomic.LoadInt32(flag) != 0 {
		cancel()
	}
	go func() {
		defer close(done)
		defer cancel()
		for tick := time.Tick(10 * time.Millisecond); atomic.LoadInt32(flag) == 0; {
			select {
			case <-ctx.Done():
				return
			case <-tick:
			}
		}
	}()
	return ctx, func() {
		cancel()
		<-done
	}
}

func copyOut(labels *C.int32_t, similarities *C.float, fromLabels []int32, fromSimilarities []float32) {
	if labels != nil {
		copy(unsafe.Slice((*int32)(labels), len(fromLabels)), fromLabels)
	}
	if similarities != nil {
		copy(unsafe.Slice((*float32)(similarities), len(fromSimilarities)), fromSimilarities)
	}
}
