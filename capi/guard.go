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
	"unsafe"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/sivf"
)

func init() {
	machine.CollectEagerly()
	machine.RefuseLargeArrays()
}

var errNull = errors.New("an argument that is needed is NULL")

// guard turns an error or a panic into a status. A call from C stays on its
// thread, so the message reaches the right one.
func guard(body func() error) (status C.int) {
	fail := func(message string) {
		C.set_error((*C.char)(unsafe.Pointer(unsafe.StringData(message))), C.int(len(message)))
		status = C.SIVF_ERROR
	}
	defer func() {
		cause := recover()
		failure, _ := cause.(error)
		if shortage, ok := errors.AsType[machine.Shortage](failure); ok {
			fail(shortage.Error())
		} else if cause != nil {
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
