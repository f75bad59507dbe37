package main

/*
#define SIVF_TYPES_ONLY
#include "sivf.h"
*/
import "C"

import (
	"context"
	"errors"

	"github.com/sivf-go/kmeans/sivf"
)

//export go_stepper_new
func go_stepper_new(m *C.sivf_matrix, o *C.sivf_options, out *C.sivf_stepper) C.int {
	return withInput(m, o, func(_ context.Context, rows sivf.Rows, options sivf.Options) error {
		if out == nil {
			return errNull
		}
		stepper, err := sivf.NewStepper(rows, options.Engine)
		if err == nil {
			*out = hold(&held{stepper: stepper})
		}
		return err
	})
}

//export go_step
func go_step(stepper C.sivf_stepper, m *C.sivf_matrix, o *C.sivf_options, labels *C.int32_t, similarities *C.float, moved *C.int64_t) C.int {
	return withInput(m, o, func(ctx context.Context, centroids sivf.Rows, _ sivf.Options) error {
		h := find(stepper)
		if h == nil || h.stepper == nil {
			return errors.New("the stepper's handle is not valid, or has been freed")
		}
		h.lock.Lock()
		defer h.lock.Unlock()
		if h.spoiled {
			return errors.New("an earlier step ran out of memory; make a new stepper")
		}
		h.spoiled = true // It stays so if the step panics.
		clusters, changed, err := h.stepper.Step(ctx, centroids)
		if h.spoiled = false; err != nil {
			return err
		}
		if copyOut(labels, nil, clusters, nil); similarities != nil {
			copyOut(nil, similarities, nil, h.stepper.Similarities())
		}
		if moved != nil {
			*moved = C.int64_t(changed)
		}
		return nil
	})
}
