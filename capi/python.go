package main

/*
#define SIVF_TYPES_ONLY
#include "sivf.h"
*/
import "C"

import (
	"bytes"
	"context"
	"encoding/json"
	"unsafe"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/internal/tree"
	"github.com/sivf-go/kmeans/sivf"
)

// These serve the Python package, which ships with its own copy of the library. They are
// not in sivf.h, and may change. A matrix that they return lasts until its handle is freed.

// giveBytes hands data to Python, which frees the handle.
func giveBytes(data []byte, address *unsafe.Pointer, size *C.int64_t, handle *C.uint64_t) {
	h := &held{}
	*address, *size = pinned(h, data), C.int64_t(len(data))
	*handle = hold(h)
}

// go_python_write gives a model's file. words is NULL, or a JSON list with the word of each column.
//
//export go_python_write
func go_python_write(model C.sivf_model, words *C.char, address *unsafe.Pointer, size *C.int64_t, handle *C.uint64_t) C.int {
	return guard(func() error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		m := h.model
		if words != nil {
			var list []string
			if err := json.Unmarshal([]byte(C.GoString(words)), &list); err != nil {
				return err
			}
			if m, err = m.WithVocabulary(list); err != nil {
				return err
			}
		}
		const headerRoom = 1 << 20
		file := bytes.NewBuffer(machine.Aligned[byte](8*len(store.Open(m).Centroids.Values) + headerRoom)[:0])
		if err := m.Save(file); err != nil {
			return err
		}
		giveBytes(file.Bytes(), address, size, handle)
		return nil
	})
}

//export go_python_read
func go_python_read(file unsafe.Pointer, size C.int64_t, model *C.sivf_model) C.int {
	return guard(func() error {
		loaded, err := sivf.Load(bytes.NewReader(unsafe.Slice((*byte)(file), size)))
		if err == nil {
			*model = hold(&held{model: loaded})
		}
		return err
	})
}

// go_python_describe gives, as JSON, what a model has beside its centroids.
//
//export go_python_describe
func go_python_describe(model C.sivf_model, address *unsafe.Pointer, size *C.int64_t, handle *C.uint64_t) C.int {
	return guard(func() error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		m := store.Open(h.model)
		words := map[int32]string{}
		for col := range int32(len(m.Space.Words)) {
			words[m.Space.PublicColumn(col)] = m.Space.Name(col)
		}
		facts, err := json.Marshal(struct {
			Text, Weighted bool
			Weighting      store.Weighting
			Objective      float64
			Iterations     int
			Words          map[int32]string
			IDs            []uint64
		}{m.Space.Text, m.Space.IDF != nil, m.Space.Weighting(), m.Summary.Objective, len(m.Summary.History), words, h.model.FeatureIDs()})
		if err == nil {
			giveBytes(facts, address, size, handle)
		}
		return err
	})
}

// go_python_weigh gives rows of counts a model's weighting. They have the columns of its centroids.
//
//export go_python_weigh
func go_python_weigh(model C.sivf_model, m *C.sivf_matrix, out *C.sivf_matrix, handle *C.uint64_t) C.int {
	return withInput(m, nil, func(_ context.Context, rows sivf.Rows, _ sivf.Options) error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		checked, err := sivf.NewModel(rows)
		if err != nil {
			return err
		}
		space := &store.Open(h.model).Space
		counts := store.Open(checked).Centroids.Select(space.Cols, space.FromPublic)
		space.Weigh(counts, 1)
		weighted := &held{matrix: (*sivf.Matrix)(space.Publish(counts))}
		*out, *handle = weighted.lend(), hold(weighted)
		return nil
	})
}

// documentsIn returns Python's documents, without a copy, from the places that strings.c has found.
func documentsIn(starts **C.char, sizes *C.size_t, count C.int64_t) []string {
	documents, sizeOf := make([]string, count), unsafe.Slice(sizes, count)
	for at, start := range unsafe.Slice(starts, count) {
		documents[at] = unsafe.String((*byte)(unsafe.Pointer(start)), sizeOf[at])
	}
	return documents
}

// go_python_update_text is sivf_update for documents.
//
//export go_python_update_text
func go_python_update_text(model C.sivf_model, starts **C.char, sizes *C.size_t, count C.int64_t, o *C.sivf_options, add C.int64_t, updated *C.sivf_model, labels *C.int32_t, summary *C.sivf_summary) C.int {
	return guard(func() error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		options, err := optionsOf(o, count)
		if err != nil {
			return err
		}
		ctx, stop := cancellable(o)
		defer stop()
		rows, err := corpus.FromStrings(ctx, corpus.Options{Model: h.model, NewTerms: true, Threads: options.Threads}, documentsIn(starts, sizes, count)...)
		if err != nil {
			return err
		}
		result, err := h.model.Update(ctx, rows, updateOptions(options, add))
		if err == nil {
			giveResult(result, updated, labels, nil, summary)
		}
		return err
	})
}

// go_python_vectorize reads documents in a model's words and weights.
//
//export go_python_vectorize
func go_python_vectorize(model C.sivf_model, starts **C.char, sizes *C.size_t, count C.int64_t, o *C.sivf_options, out *C.sivf_matrix, handle *C.uint64_t) C.int {
	return guard(func() error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		ctx, stop := cancellable(o)
		defer stop()
		rows, err := corpus.FromStrings(ctx, corpus.Options{Model: h.model, Threads: int(o.threads)}, documentsIn(starts, sizes, count)...)
		if err != nil {
			return err
		}
		weighted := &held{matrix: rows.Matrix()}
		*out, *handle = weighted.lend(), hold(weighted)
		return nil
	})
}

// go_python_tree gives, as JSON, the parents on each level of a model's tree. Unless labels is NULL, the last level is its rows.
//
//export go_python_tree
func go_python_tree(model C.sivf_model, branching C.int64_t, o *C.sivf_options, labels *C.int32_t, rows C.int64_t, address *unsafe.Pointer, size *C.int64_t, handle *C.uint64_t) C.int {
	return guard(func() error {
		h, err := findModel(model)
		if err != nil {
			return err
		}
		options, err := optionsOf(o, 0)
		if err != nil {
			return err
		}
		ctx, stop := cancellable(o)
		defer stop()
		parents, err := h.model.Tree(ctx, int(branching), options.Balanced, options.Engine)
		if err != nil {
			return err
		}
		if labels != nil {
			parents = tree.WithRows(parents, unsafe.Slice((*int32)(labels), rows))
		}
		text, err := json.Marshal(parents)
		if err == nil {
			giveBytes(text, address, size, handle)
		}
		return err
	})
}
