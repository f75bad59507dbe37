//go:build cgo

/* What Go cannot do itself: refuse a forked child, keep a message per thread, and call a C pointer. */
#include <stdio.h>
#include <unistd.h>

#include "sivf.h"

#define HIDDEN __attribute__((visibility("hidden")))

static _Thread_local char last_error[1024];

const char *sivf_last_error(void) { return last_error; }

HIDDEN void set_error(const char *text, int length) {
	snprintf(last_error, sizeof last_error, "%.*s", length, text);
}

HIDDEN void call_progress(const sivf_options *o, int64_t iteration, int64_t moved, double objective) {
	o->progress(o->context, iteration, moved, objective);
}

/* Go's threads start when the library is loaded. A forked child has none of them, and would wait for ever. */
static pid_t loaded_in;

__attribute__((constructor)) static void note_process(void) { loaded_in = getpid(); }

/* Another constructor may call us before ours has run. */
static int is_forked(void) { return loaded_in != 0 && getpid() != loaded_in; }

static int refuse_child(void) {
	static const char text[] = "forked process: sivf cannot run in a child that was forked after the library was loaded; "
		"start the child by spawn instead (posix_spawn or exec in C, multiprocessing.get_context(\"spawn\") in Python)";
	set_error(text, sizeof text);
	return SIVF_ERROR;
}

/* ENTRY defines sivf_name, which calls go_name unless the process is a forked child. */
#define ENTRY(name, parameters, arguments) \
	int go_##name parameters; \
	int sivf_##name parameters { return is_forked() ? refuse_child() : go_##name arguments; }

ENTRY(fit, (const sivf_matrix *rows, const sivf_options *o, sivf_model *model, int32_t *labels, float *similarities, sivf_summary *summary),
	(rows, o, model, labels, similarities, summary))
ENTRY(update, (sivf_model model, const sivf_matrix *rows, const sivf_options *o, int64_t add, sivf_model *updated, int32_t *labels, float *similarities, sivf_summary *summary),
	(model, rows, o, add, updated, labels, similarities, summary))
ENTRY(predict_top, (sivf_model model, const sivf_matrix *rows, const sivf_options *o, int64_t n, int32_t *clusters, float *similarities),
	(model, rows, o, n, clusters, similarities))
ENTRY(save, (sivf_model model, const char *path), (model, path))
ENTRY(load, (const char *path, sivf_model *model), (path, model))
ENTRY(from_centroids, (const sivf_matrix *centroids, sivf_model *model), (centroids, model))
ENTRY(centroids, (sivf_model model, sivf_matrix *centroids), (model, centroids))
ENTRY(stepper_new, (const sivf_matrix *rows, const sivf_options *o, sivf_stepper *stepper), (rows, o, stepper))
ENTRY(step, (sivf_stepper stepper, const sivf_matrix *centroids, const sivf_options *o, int32_t *labels, float *similarities, int64_t *moved),
	(stepper, centroids, o, labels, similarities, moved))

ENTRY(python_write, (sivf_model model, const char *words, void **address, int64_t *size, uint64_t *handle), (model, words, address, size, handle))
ENTRY(python_read, (const void *file, int64_t size, sivf_model *model), (file, size, model))
ENTRY(python_describe, (sivf_model model, void **address, int64_t *size, uint64_t *handle), (model, address, size, handle))
ENTRY(python_weigh, (sivf_model model, const sivf_matrix *rows, sivf_matrix *out, uint64_t *handle), (model, rows, out, handle))
ENTRY(python_vectorize, (sivf_model model, const char *const *starts, const size_t *sizes, int64_t count, const sivf_options *o, sivf_matrix *out, uint64_t *handle),
	(model, starts, sizes, count, o, out, handle))
ENTRY(python_update_text, (sivf_model model, const char *const *starts, const size_t *sizes, int64_t count, const sivf_options *o, int64_t add, sivf_model *updated, int32_t *labels, sivf_summary *summary),
	(model, starts, sizes, count, o, add, updated, labels, summary))
ENTRY(python_tree, (sivf_model model, int64_t branching, const sivf_options *o, const int32_t *labels, int64_t rows, void **address, int64_t *size, uint64_t *handle),
	(model, branching, o, labels, rows, address, size, handle))
ENTRY(python_topics, (sivf_model model, const char *request, const char *const *starts, const size_t *sizes, int64_t count, const sivf_options *o, sivf_model *result, int32_t *labels, void **address, int64_t *size, uint64_t *handle),
	(model, request, starts, sizes, count, o, result, labels, address, size, handle))

int sivf_predict(sivf_model model, const sivf_matrix *rows, const sivf_options *o, int32_t *labels, float *similarities) {
	return sivf_predict_top(model, rows, o, 1, labels, similarities);
}

void go_free(uint64_t handle);

void sivf_free(uint64_t handle) {
	if (!is_forked()) go_free(handle);
}
