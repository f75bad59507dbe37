/* sivf: exact spherical k-means for large sparse data.
 *
 * A function that fails returns a status other than SIVF_OK, and
 * sivf_last_error() says why. No function keeps or changes what it is given to
 * read. All may be called from any thread.
 *
 * In a child that was forked after the library was loaded, every function fails
 * at once, and sivf_free does nothing. Start children by posix_spawn or exec.
 *
 * Memory: a fit needs 8 bytes for each entry and about 100 for each row, and 30 to
 * 50 for each entry of the centroids, whose number is not known beforehand. On
 * Linux, a call fails with a message that starts "out of memory" when it nears
 * the limit of ulimit, the cgroup or the machine. If memory runs out otherwise, as
 * through other processes, or under ulimit -v when the free memory lies in pieces,
 * Go's runtime or the system ends the whole process. */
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
/* A stepper's handle; never 0. */
typedef uint64_t sivf_stepper;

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
	const char *kernel;    /* "auto", "generic", "avx2", "avx512" or "neon" */
	const char *algorithm; /* "auto", "sivf", "block" or "dense" */
	const double *weights; /* one for each row */
	const sivf_matrix *centroids; /* start from these */
	const int32_t *cancel; /* another thread sets it to 1 to end the call */
	/* Called after each iteration, on the calling thread. */
	void (*progress)(void *context, int64_t iteration, int64_t moved, double objective);
	void *context;
	/* For rows of counts: "none", "tfidf" for (1 + ln count) * idf, or "topical" for sqrt(count) * idf^2,
	 * which finds the subjects of text better. The model keeps it, so predict on counts too. */
	const char *weighting;
	int64_t quick; /* leave out what pays least, and stop once steps gain little */
	/* Limits on the rows of a cluster, not counting empty ones; balanced makes sizes differ by at most one.
	 * A row may then not be at its nearest centroid, where sivf_predict puts it. */
	int64_t min_size, max_size, balanced;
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

/* Fits new rows on top of a model, without the old rows, and gives a new model. Old clusters keep their numbers
 * and subjects, and add more are made for the rows that those serve worst. It takes rows as sivf_predict does.
 * labels, similarities and summary are those of the new rows, and any of the last four may be NULL. Of options,
 * which may be NULL, seed, weights, threads, kernel, algorithm, cancel and progress count. */
int sivf_update(sivf_model model, const sivf_matrix *rows, const sivf_options *options, int64_t add, sivf_model *updated,
	int32_t *labels, float *similarities, sivf_summary *summary);

/* Of options, which may be NULL, only threads, kernel, algorithm and cancel count. */
int sivf_predict(sivf_model model, const sivf_matrix *rows, const sivf_options *options,
	int32_t *labels, float *similarities);

/* Each row's n best clusters, best first. Row i has the places from i * n in both arrays. */
int sivf_predict_top(sivf_model model, const sivf_matrix *rows, const sivf_options *options,
	int64_t n, int32_t *clusters, float *similarities);

/* The assignment step, for a loop of your own. A stepper copies the rows, and remembers
 * by how much each row's centroid won, so steps get cheaper as the centroids settle.
 * Of options, which may be NULL, only threads, kernel and algorithm count. */
int sivf_stepper_new(const sivf_matrix *rows, const sivf_options *options, sivf_stepper *stepper);

/* Gives each row its best centroid; moved counts the labels that differ from the last step's.
 * Centroids are scaled to unit length, so sums will do. Any of the last four may be NULL, and
 * without similarities a step is faster. Of options only cancel counts. */
int sivf_step(sivf_stepper stepper, const sivf_matrix *centroids, const sivf_options *options,
	int32_t *labels, float *similarities, int64_t *moved);

/* The file is the sivf command's, and is replaced as a whole or not at all. */
int sivf_save(sivf_model model, const char *path);
int sivf_load(const char *path, sivf_model *model);

int sivf_from_centroids(const sivf_matrix *centroids, sivf_model *model);
/* Fills in arrays of int64_t, int32_t and float that last until the model is freed. */
int sivf_centroids(sivf_model model, sivf_matrix *centroids);

/* Frees a model or a stepper. Does nothing with 0, or with a handle that is freed already. */
void sivf_free(uint64_t handle);

/* Why this thread's last failed call failed. Never NULL. */
const char *sivf_last_error(void);
#endif

#ifdef __cplusplus
}
#endif
#endif
