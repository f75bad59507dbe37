//go:build cgo

/* What Go cannot do itself: keep a message per thread, and call a C pointer. */
#include <stdio.h>

#include "sivf.h"

static _Thread_local char last_error[1024];

const char *sivf_last_error(void) { return last_error; }

__attribute__((visibility("hidden"))) void set_error(const char *text, int length) {
	snprintf(last_error, sizeof last_error, "%.*s", length, text);
}

__attribute__((visibility("hidden"))) void call_progress(const sivf_options *o, int64_t iteration, int64_t moved, double objective) {
	o->progress(o->context, iteration, moved, objective);
}
