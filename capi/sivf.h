/* sivf: exact spherical k-means for large sparse data.
 *
 * A function that fails returns a status other than SIVF_OK, and
 * sivf_last_error() says why. No function keeps or changes what it is given to
 * read. All may be called from any thread, but not in a forked child. */
#ifndef SIVF_H
#define SIVF_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { SIVF_OK = 0, SIVF_ERROR = 1, SIVF_CANCELLED = 2 };

/* A model's handle; never 0. */
typedef uint64_t sivf_model;

/* Compressed sparse rows: row i is indices and values from offsets[i] to offsets[i + 1]. */
typedef struct {
	int64_t rows, cols, entries;
	const void *offsets; /* rows + 1 of int32_t or int64_t */
	const void *indices; /* entries of int32_t or int64_t */
	const void *values;  /* entries of float or double */
	int32_t offset_bytes, index_bytes, value_bytes; /* 4 or 8 */
} sivf_matrix;

/* Begin with `sivf_options o = {sizeof o};`: zero is the default of every other
 * field, and the size lets later releases add more. */
typedef struct {
	size_t size;
	int64_t k, max_iter, restarts, threads;
	uint64_t seed;
	double tol;
	int32_t no_refine, keep_empty;
	const char *start;     /* "auto", "cover", "rows", "partition" or "kmeans++"; auto is rows with no_refine */
	const char *kernel;    /* "auto", "generic", "avx2" or "avx512" */
	const char *algorithm; /* "auto", "sivf", "block" or "dense" */
	const double *weights; /* one for each row */
	const sivf_matrix *centroids; /* start from these */
	const int32_t *cancel; /* another thread sets it to 1 to end the call */
	/* Called after each iteration, on the calling thread. */
	void (*progress)(void *context, int64_t iteration, int64_t moved, double objective);
	void *context;
} sivf_options;

typedef struct {
	double objective;
	int64_t iterations, converged;
} sivf_summary;

#ifndef SIVF_TYPES_ONLY
/* labels and similarities get an element for each row; -1 and 0 for an empty
 * one. Any of the last four may be NULL. */
int sivf_fit(const sivf_matrix *rows, const sivf_options *options, sivf_model *model,
	int32_t *labels, float *similarities, sivf_summary *summary);

/* Of options, which may be NULL, only threads, kernel, algorithm and cancel count. */
int sivf_predict(sivf_model model, const sivf_matrix *rows, const sivf_options *options,
	int32_t *labels, float *similarities);

/* The file is the sivf command's, and is replaced as a whole or not at all. */
int sivf_save(sivf_model model, const char *path);
int sivf_load(const char *path, sivf_model *model);

int sivf_from_centroids(const sivf_matrix *centroids, sivf_model *model);
/* Fills in arrays of int64_t, int32_t and float that last until the model is freed. */
int sivf_centroids(sivf_model model, sivf_matrix *centroids);

/* Does nothing with 0, or with a handle that is freed already. */
void sivf_free(sivf_model model);

/* Why this thread's last failed call failed. Never NULL. */
const char *sivf_last_error(void);
#endif

#ifdef __cplusplus
}
#endif
#endif
