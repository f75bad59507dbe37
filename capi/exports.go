package main

/*
#define SIVF_TYPES_ONLY
#include "sivf.h"
void set_error(const char *text, int length);
*/
import "C"

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// held is a model that C has a handle to.
type held struct {
	model     *sivf.Model
	centroids *sivf.Matrix
	pins      runtime.Pinner
}

// Handles are numbers in a table, so that a stale one is an error and no crash.
var (
	lock    sync.Mutex
	models  = map[C.sivf_model]*held{}
	handles C.sivf_model
)

var errNull = errors.New("an argument that is needed is NULL")

func hold(model *sivf.Model, out *C.sivf_model) {
	lock.Lock()
	defer lock.Unlock()
	handles++
	models[handles], *out = &held{model: model}, handles
}

func find(handle C.sivf_model) (*held, error) {
	lock.Lock()
	defer lock.Unlock()
	if h := models[handle]; h != nil {
		return h, nil
	}
	return nil, errors.New("the model's handle is not valid, or has been freed")
}

// guard turns an error or a panic into a status. A call from C stays on its
// thread, so the message reaches the right one.
func guard(body func() error) (status C.int) {
	fail := func(message string) {
		C.set_error((*C.char)(unsafe.Pointer(unsafe.StringData(message))), C.int(len(message)))
		status = C.SIVF_ERROR
	}
	defer func() {
		if cause := recover(); cause != nil {
			fail(fmt.Sprint("internal error: ", cause))
		}
	}()
	if err := body(); err != nil {
		if fail(err.Error()); errors.Is(err, context.Canceled) {
			status = C.SIVF_CANCELLED
		}
	}
	return status
}

// withInput converts a call's rows and options for body.
func withInput(m *C.sivf_matrix, o *C.sivf_options, body func(context.Context, sivf.Rows, sivf.Options) error) C.int {
	return guard(func() error {
		rows, err := rowsOf(m)
		if err != nil {
			return err
		}
		options, err := optionsOf(o, m.rows)
		if err != nil {
			return err
		}
		ctx, stop := cancellable(o)
		defer stop()
		return body(ctx, rows, options)
	})
}

//export sivf_fit
func sivf_fit(m *C.sivf_matrix, o *C.sivf_options, model *C.sivf_model, labels *C.int32_t, similarities *C.float, summary *C.sivf_summary) C.int {
	return withInput(m, o, func(ctx context.Context, rows sivf.Rows, options sivf.Options) error {
		result, err := sivf.Fit(ctx, rows, options)
		if err != nil {
			return err
		}
		if copyOut(labels, similarities, result.Labels, result.Similarities); model != nil {
			hold(result.Model, model)
		}
		if summary != nil {
			*summary = C.sivf_summary{objective: C.double(result.Objective), iterations: C.int64_t(len(result.History))}
			if result.Converged {
				summary.converged = 1
			}
		}
		return nil
	})
}

//export sivf_predict
func sivf_predict(model C.sivf_model, m *C.sivf_matrix, o *C.sivf_options, labels *C.int32_t, similarities *C.float) C.int {
	return withInput(m, o, func(ctx context.Context, rows sivf.Rows, options sivf.Options) error {
		h, err := find(model)
		if err != nil {
			return err
		}
		clusters, scores, err := h.model.Predict(ctx, rows, options.Engine)
		copyOut(labels, similarities, clusters, scores)
		return err
	})
}

//export sivf_save
func sivf_save(model C.sivf_model, path *C.char) C.int {
	return guard(func() error {
		h, err := find(model)
		if err != nil {
			return err
		}
		if path == nil {
			return errNull
		}
		return store.WriteFile(C.GoString(path), h.model.Save)
	})
}

//export sivf_load
func sivf_load(path *C.char, model *C.sivf_model) C.int {
	return guard(func() error {
		if path == nil || model == nil {
			return errNull
		}
		file, err := os.Open(C.GoString(path))
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // It was only read.
		loaded, err := sivf.Load(file)
		if err != nil {
			return fmt.Errorf("%s: %w", file.Name(), err)
		}
		hold(loaded, model)
		return nil
	})
}

//export sivf_from_centroids
func sivf_from_centroids(centroids *C.sivf_matrix, model *C.sivf_model) C.int {
	return withInput(centroids, nil, func(_ context.Context, rows sivf.Rows, _ sivf.Options) error {
		if model == nil {
			return errNull
		}
		made, err := sivf.NewModel(rows)
		if err == nil {
			hold(made, model)
		}
		return err
	})
}

//export sivf_centroids
func sivf_centroids(model C.sivf_model, out *C.sivf_matrix) C.int {
	return guard(func() error {
		lock.Lock()
		defer lock.Unlock()
		h := models[model]
		if h == nil || out == nil {
			return errors.New("the model's handle is not valid, or the matrix is NULL")
		}
		if h.centroids == nil {
			h.centroids = h.model.Centroids()
		}
		c := h.centroids
		*out = C.sivf_matrix{
			rows: C.int64_t(len(c.Offsets) - 1), cols: C.int64_t(c.Cols), entries: C.int64_t(len(c.Values)),
			offsets: pinned(h, c.Offsets), indices: pinned(h, c.Indices), values: pinned(h, c.Values),
			offset_bytes: 8, index_bytes: 4, value_bytes: 4,
		}
		return nil
	})
}

func pinned[T int64 | int32 | float32](h *held, s []T) unsafe.Pointer {
	if len(s) == 0 {
		return nil
	}
	h.pins.Pin(&s[0])
	return unsafe.Pointer(&s[0])
}

//export sivf_free
func sivf_free(model C.sivf_model) {
	lock.Lock()
	defer lock.Unlock()
	if h := models[model]; h != nil {
		h.pins.Unpin()
		delete(models, model)
	}
}
