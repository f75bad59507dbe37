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
func (f rowFiles) annotate(ctx context.Context, model *sivf.Model, engine sivf.Engine, body func(add batchWriter) error) error {
	names, err := namesOf(ctx, model, engine)
	if err != nil {
		return err
	}
	return store.WriteFile(f.annotated, func(out io.Writer) error {
		file, next := output.NewAnnotations(out, f.annotated, names, f.novelty, engine.Threads), int64(0)
		err := body(func(c *corpus.Corpus, rows labelledRows) (err error) {
			if rows.info.HasRecords && file.Columns == nil {
				if file.Columns, err = c.Columns(ctx); err != nil {
					return err
				}
			}
			if rows.info.HasRecords {
				err = annotateRecords(ctx, file, c, rows)
			} else {
				err = annotateIDs(ctx, file, rows, next)
			}
			next = rows.info.Rows
			return err
		})
		for _, warning := range file.Warnings {
			warn(warning)
		}
		return err
	})
}

// namesOf returns the clusters' names. Describe would also find their neighbours, which stored names do not need.
func namesOf(ctx context.Context, model *sivf.Model, engine sivf.Engine) (names []string, err error) {
	if stored := store.Open(model).Summary.Names; stored != nil {
		return stored, nil
	}
	descriptions, err := model.Describe(ctx, engine)
	for _, d := range descriptions {
		names = append(names, d.Name)
	}
	return names, err
}

func annotateRecords(ctx context.Context, file *output.Annotations, c *corpus.Corpus, rows labelledRows) error {
	var reading error
	writing := file.Write(ctx, func(yield func(output.Row) bool) {
		at := 0
		reading = c.Records(ctx, func(record corpus.Record) error {
			if at*rows.top >= len(rows.clusters) {
				return errInputChanged
			}
			row := output.Row{Record: record, Result: rows.at(at)}
			at++
			if !yield(row) {
				return context.Canceled // Writing has failed, and has the cause.
			}
			return nil
		})
		if reading == nil && at*rows.top < len(rows.clusters) {
			reading = errInputChanged
		}
	})
	return cmp.Or(writing, reading)
}

var errInputChanged = errors.New("cannot annotate: the input has changed since it was read")

// annotateIDs is for a matrix, whose rows have nothing to show but their ids.
func annotateIDs(ctx context.Context, file *output.Annotations, rows labelledRows, from int64) error {
	names := []string{"id"}
	return file.Write(ctx, func(yield func(output.Row) bool) {
		wanted := true
		rows.each(from, func(result output.Result) {
			row := output.Row{Record: corpus.Record{Names: names, Cells: []string{strconv.FormatInt(result.Number, 10)}}, Result: result}
			if result.ID != nil {
				row.Cells[0] = *result.ID
			}
			wanted = wanted && yield(row)
		})
	})
}

// checkTableName refuses a name that promises a form in which tables are not written.
func checkTableName(path string) error {
	if slices.Contains([]string{".xlsx", ".xls", ".parquet", ".gz", ".bz2", ".zst", ".xz", ".zip"}, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("%s: tables are written uncompressed, as .csv, .tsv or .jsonl; Excel opens the first", path)
	}
	return nil
}
