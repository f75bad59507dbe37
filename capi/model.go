package main

/*
#define SIVF_TYPES_ONLY
#include "sivf.h"
*/
import "C"

import (
	"context"
	"fmt"
	"os"

	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/sivf"
)

//export go_fit
func go_fit(m *C.sivf_matrix, o *C.sivf_options, model *C.sivf_model, labels *C.int32_t, similarities *C.float, summary *C.sivf_summary) C.int {
	return withInput(m, o, func(ctx context.Context, rows sivf.Rows, options sivf.Options) error {
		// Fit checks this too, but only after it has converted the rows.
		if err := fit.CheckMemory(int64(m.rows), int64(m.entries)); err != nil {
			return err
		}
		result, err := sivf.Fit(ctx, rows, options)
		if err != nil {
			return err
		}
		giveResult(result, model, labels, similarities, summary)
		return nil
	})
}

// giveResult fills in each of its arguments that is not NULL.
func giveResult(result *sivf.Result, model *C.sivf_model, labels *C.int32_t, similarities *C.float, summary *C.sivf_summary) {
	copyOut(labels, similarities, result.Labels, result.Similarities)
	if model != nil {
		*model = hold(&held{model: result.Model})
	}
	if summary != nil {
		*summary = C.sivf_summary{objective: C.double(result.Objective), iterations: C.int64_t(len(result.History))}
		if result.Converged {
			summary.converged = 1
		}
	}
}

//export go_update
func go_update(model C.sivf_model, m *C.sivf_matrix, o *C.sivf_options, add C.int64_t, updated *C.sivf_model, labels *C.int32_t, similarities *C.float, summary *C.sivf_summary) C.int {
	return withInput(m, o, func(ctx context.Context, rows sivf.Rows, options sivf.Options) error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		result, err := h.model.Update(ctx, rows, updateOptions(options, add))
		if err == nil {
			giveResult(result, updated, labels, similarities, summary)
		}
		return err
	})
}

func updateOptions(o sivf.Options, add C.int64_t) sivf.UpdateOptions {
	return sivf.UpdateOptions{Add: int(add), Seed: o.Seed, Weights: o.Weights, Engine: o.Engine, Progress: o.Progress}
}

//export go_predict_top
func go_predict_top(model C.sivf_model, m *C.sivf_matrix, o *C.sivf_options, n C.int64_t, labels *C.int32_t, similarities *C.float) C.int {
	return withInput(m, o, func(ctx context.Context, rows sivf.Rows, options sivf.Options) error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		clusters, scores, err := h.model.PredictTop(ctx, rows, int(n), options.Engine)
		copyOut(labels, similarities, clusters, scores)
		return err
	})
}

//export go_save
func go_save(model C.sivf_model, path *C.char) C.int {
	return guard(func() error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		if path == nil {
			return errNull
		}
		return outfile.Write(C.GoString(path), h.model.Save)
	})
}

//export go_load
func go_load(path *C.char, model *C.sivf_model) C.int {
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
		*model = hold(&held{model: loaded})
		return nil
	})
}

//export go_from_centroids
func go_from_centroids(centroids *C.sivf_matrix, model *C.sivf_model) C.int {
	return withInput(centroids, nil, func(_ context.Context, rows sivf.Rows, _ sivf.Options) error {
		if model == nil {
			return errNull
		}
		made, err := sivf.NewModel(rows)
		if err == nil {
			*model = hold(&held{model: made})
		}
		return err
	})
}

//export go_centroids
func go_centroids(model C.sivf_model, out *C.sivf_matrix) C.int {
	return guard(func() error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		if out == nil {
			return errNull
		}
		h.lock.Lock()
		defer h.lock.Unlock()
		if h.matrix == nil {
			h.matrix = h.model.Centroids()
		}
		*out = h.lend()
		return nil
	})
}
