package main

import (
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
	"github.com/sivf-go/kmeans/internal/listing"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/sivf"
)

// annotate writes the file of --annotate, and keeps it only if body succeeds. body may add rows in batches.
func (f rowFiles) annotate(ctx context.Context, model *sivf.Model, engine sivf.Engine, body func(add batchWriter) error) error {
	names, err := listing.Names(ctx, model, engine)
	if err != nil {
		return err
	}
	return outfile.Write(f.annotated, func(out io.Writer) error {
		file, next := output.NewAnnotations(out, f.annotated, names, f.novelty, engine.Threads), int64(0)
		err := body(func(c *corpus.Corpus, rows labelledRows) (err error) {
			if rows.info.HasRecords && file.Columns == nil {
				file.Columns, err = c.Columns(ctx)
				if err != nil {
					return err
				}
			}
			if rows.info.HasRecords {
				err = annotateRecords(ctx, file, c, rows)
			} else {
				err = annotateIDs(ctx, file, rows, next)
			}
			next = rows.info.Rows
			if err != nil {
				return err
			}
			return file.Flush(ctx)
		})
		for _, warning := range file.Warnings {
			warn(warning)
		}
		return err
	})
}

func annotateRecords(ctx context.Context, file *output.Annotations, c *corpus.Corpus, rows labelledRows) error {
	at, end := 0, len(rows.clusters)/rows.top
	err := c.Records(ctx, func(record corpus.Record) error {
		if at == end {
			return errInputChanged
		}
		at++
		return file.Add(ctx, record, rows.at(at-1))
	})
	if err == nil && at < end {
		return errInputChanged
	}
	return err
}

var errInputChanged = errors.New("cannot annotate: the input has changed since it was read")

// annotateIDs is for a matrix, whose rows have nothing to show but their ids.
func annotateIDs(ctx context.Context, file *output.Annotations, rows labelledRows, from int64) (err error) {
	names := []string{"id"}
	rows.each(from, rows.info.Rows, func(result output.Result) {
		id := strconv.FormatInt(result.Number, 10)
		if result.ID != nil {
			id = *result.ID
		}
		if err == nil {
			err = file.Add(ctx, corpus.Record{Names: names, Cells: []string{id}}, result)
		}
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
