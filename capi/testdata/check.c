/* Uses the library as a C program would. The argument is a file to write. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sivf.h"

#define CHECK(condition) do { if (!(condition)) { \
	fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, sivf_last_error()); exit(1); } } while (0)
#define FAILS(call, text) CHECK((call) == SIVF_ERROR && strstr(sivf_last_error(), text))

static void count(void *calls, int64_t iteration, int64_t moved, double objective) {
	CHECK(++*(int64_t *)calls == iteration && moved >= 0 && objective > 0);
}

int main(int argc, char **argv) {
	int32_t offsets[] = {0, 2, 4, 4, 6, 8}, indices[] = {0, 1, 0, 1, 2, 3, 2, 3}, labels[5], again[5];
	double values[] = {1, 2, 2, 1, 1, 3, 3, 1};
	float similarities[5];
	sivf_matrix rows = {5, 4, 8, offsets, indices, values, 4, 4, 8}, centroids;
	int64_t calls = 0;
	sivf_options options = {.size = sizeof options, .k = 2, .restarts = 1, .progress = count, .context = &calls};
	sivf_model model, loaded;
	sivf_summary summary;

	CHECK(argc == 2 && sivf_fit(&rows, &options, &model, labels, similarities, &summary) == SIVF_OK);
	CHECK(labels[0] == labels[1] && labels[2] == -1 && labels[3] == labels[4] && labels[0] != labels[3]);
	CHECK(summary.converged && summary.iterations == calls && fabs(similarities[0] - 3 / sqrt(10)) < 1e-6);
	CHECK(sivf_save(model, argv[1]) == SIVF_OK && sivf_load(argv[1], &loaded) == SIVF_OK);
	sivf_free(model);
	CHECK(sivf_predict(loaded, &rows, NULL, again, NULL) == SIVF_OK && !memcmp(labels, again, sizeof labels));
	CHECK(sivf_centroids(loaded, &centroids) == SIVF_OK && centroids.rows == 2 && centroids.entries == 4);
	FAILS(sivf_predict(model, &rows, NULL, again, NULL), "freed");
	sivf_free(model);
	CHECK(sivf_from_centroids(&centroids, &model) == SIVF_OK);
	CHECK(sivf_predict(model, &rows, NULL, again, NULL) == SIVF_OK && !memcmp(labels, again, sizeof labels));

	int32_t top[10];
	CHECK(sivf_predict_top(model, &rows, NULL, 2, top, NULL) == SIVF_OK && top[0] == labels[0] && top[1] == labels[3] && top[5] == -1);
	FAILS(sivf_predict_top(model, &rows, NULL, 3, top, NULL), "top 3 of 2");
	sivf_stepper stepper;
	int64_t moved;
	float stepped[5];
	CHECK(sivf_stepper_new(&rows, NULL, &stepper) == SIVF_OK);
	CHECK(sivf_step(stepper, &centroids, NULL, again, NULL, &moved) == SIVF_OK && moved == 4 && !memcmp(labels, again, sizeof labels));
	CHECK(sivf_step(stepper, &centroids, NULL, NULL, stepped, &moved) == SIVF_OK && moved == 0 && !memcmp(similarities, stepped, sizeof stepped));
	FAILS(sivf_step(model, &centroids, NULL, NULL, NULL, NULL), "not valid");
	sivf_free(stepper);

	int status;
	if (fork() == 0) {
		alarm(60);
		FAILS(sivf_predict(model, &rows, NULL, again, NULL), "spawn");
		sivf_free(model);
		_exit(0);
	}
	CHECK(wait(&status) > 0 && status == 0);
	sivf_free(model);
	sivf_free(loaded);

	float predicted[5];
	options.progress = NULL, options.weighting = "topical";
	CHECK(sivf_fit(&rows, &options, &model, labels, similarities, NULL) == SIVF_OK);
	CHECK(fabs(similarities[0] - (1 + sqrt(2)) / sqrt(6)) < 1e-6); /* The counts 1 and 2 have become their roots. */
	CHECK(sivf_predict(model, &rows, NULL, again, predicted) == SIVF_OK && !memcmp(similarities, predicted, sizeof predicted));
	sivf_free(model);
	options.weighting = "idf";
	FAILS(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL), "unknown weighting");
	options.weighting = NULL, options.quick = 1;
	CHECK(sivf_fit(&rows, &options, NULL, labels, NULL, NULL) == SIVF_OK && labels[0] == labels[1] && labels[0] != labels[3]);
	options.no_refine = 1;
	FAILS(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL), "quick");
	options.no_refine = 0, options.max_size = 1;
	FAILS(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL), "at most 1 rows");
	options.size = offsetof(sivf_options, min_size); /* as from a header without limits */
	CHECK(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL) == SIVF_OK);
	options.size = sizeof options, options.max_size = 0, options.min_size = 2, options.balanced = 1;
	CHECK(sivf_fit(&rows, &options, NULL, labels, NULL, NULL) == SIVF_OK && labels[0] == labels[1] && labels[0] != labels[3]);

	int32_t later_offsets[] = {0, 1, 2}, later_indices[] = {0, 4};
	sivf_matrix later = {2, 5, 2, later_offsets, later_indices, values, 4, 4, 8};
	sivf_model updated;
	CHECK(sivf_fit(&rows, &options, &model, labels, NULL, NULL) == SIVF_OK);
	CHECK(sivf_update(model, &later, NULL, 1, &updated, again, NULL, &summary) == SIVF_OK && again[0] == labels[0] && again[1] == 2);
	CHECK(sivf_centroids(updated, &centroids) == SIVF_OK && centroids.rows == 3 && centroids.cols == 5 && summary.converged);
	FAILS(sivf_update(model, &later, NULL, 3, NULL, NULL, NULL, NULL), "cannot add 3");
	sivf_free(updated), sivf_free(model);

	int32_t cancel = 1;
	options.cancel = &cancel;
	CHECK(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL) == SIVF_CANCELLED);
	options.cancel = NULL, options.k = 9;
	FAILS(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL), "k is 9");
	options.k = 2, values[3] = NAN;
	FAILS(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL), "row 1");
	offsets[5] = 99;
	FAILS(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL), "offsets");
#ifdef __linux__
	rows.entries = (int64_t)1 << 43; /* None of them is read. */
	FAILS(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL), "out of memory");
#endif
	rows.entries = INT64_MAX; /* This one panics in Go. */
	FAILS(sivf_fit(&rows, &options, NULL, NULL, NULL, NULL), "internal error");
	FAILS(sivf_fit(NULL, NULL, NULL, NULL, NULL, NULL), "NULL");
	FAILS(sivf_load(argv[0], &loaded), "not a sivf model");
	puts("C library: ok");
}
