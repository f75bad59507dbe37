package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// annotate writes the file of --annotate, and keeps it only if body succeeds. body may add rows in batches.
func annotate(ctx context.Context, path string, model *sivf.Model, engine sivf.Engine, body func(add func(*corpus.Corpus, labelledRows) error) error) error {
	descriptions, err := model.Describe(ctx, engine)
	if err != nil {
		return err
	}
	var names []string
	for _, d := range descriptions {
		names = append(names, d.Name)
	}
	return store.WriteFile(path, func(out io.Writer) error {
		file, next := output.NewAnnotations(out, path, names), int64(0)
		err := body(func(c *corpus.Corpus, rows labelledRows) (err error) {
			if rows.info.HasRecords {
				err = annotateRecords(ctx, file, c, rows)
			} else {
				err = annotateIDs(file, rows, next)
			}
			next = rows.info.Rows
			return cmp.Or(err, file.Flush())
		})
		for _, warning := range file.Warnings {
			warn(warning)
		}
		return err
	})
}

func annotateRecords(ctx context.Context, file *output.Annotations, c *corpus.Corpus, rows labelledRows) error {
	at := 0
	err := c.Records(ctx, func(record corpus.Record) error {
		if at += rows.top; at > len(rows.clusters) {
			return errInputChanged
		}
		return file.Row(record, rows.clusters[at-rows.top], rows.similarities[at-rows.top])
	})
	if err == nil && at < len(rows.clusters) {
		return errInputChanged
	}
	return err
}

var errInputChanged = errors.New("cannot annotate: the input has changed since it was read")

// annotateIDs is for a matrix, whose rows have nothing to show but their ids.
func annotateIDs(file *output.Annotations, rows labelledRows, from int64) (err error) {
	record := corpus.Record{Names: []string{"id"}, Cells: make([]string, 1)}
	rows.each(from, func(number int64, id *string, clusters []int32, similarities []float32) {
		if record.Cells[0] = strconv.FormatInt(number, 10); id != nil {
			record.Cells[0] = *id
		}
		if clusters == nil {
			clusters, similarities = []int32{-1}, []float32{0}
		}
		err = cmp.Or(err, file.Row(record, clusters[0], similarities[0]))
	})
	return err
}

// checkTableName refuses a name that promises a form in which tables are not written.
func checkTableName(path string) error {
	if slices.Contains([]string{".xlsx", ".xls", ".parquet", ".gz", ".bz2", ".zst", ".xz", ".zip"}, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("%s: tables are written uncompressed, as .csv, .tsv or .jsonl; Excel opens the first", path)
	}
	return nil
}
