package main

import (
	"cmp"
	"context"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/sivf"
)

// batchWriter takes a batch of rows with their clusters.
type batchWriter func(*corpus.Corpus, labelledRows) error

// labeller assigns an input to the clusters of read.Model, a batch at a time.
type labeller struct {
	read   corpus.Options
	engine sivf.Engine
	files  rowFiles
	top    int // clusters for each row
}

// run writes the files, and shows each batch to watch.
func (l labeller) run(ctx context.Context, inputs []string, watch batchWriter) error {
	l.read.Novelty, l.read.Records = l.files.novelty, l.files.annotated != ""
	return l.files.write(l.top, l.engine.Threads, func(w *rowWriter) error {
		if l.files.annotated == "" {
			return l.stream(ctx, inputs, watch, func(_ *corpus.Corpus, rows labelledRows) error { return w.write(rows) })
		}
		w.hasOthers = true
		return l.files.annotate(ctx, l.read.Model, l.engine, func(add batchWriter) error {
			return l.stream(ctx, inputs, watch, func(batch *corpus.Corpus, rows labelledRows) error {
				err := add(batch, rows)
				if isClosedPipe(err) && len(w.files) > 0 { // The other outputs go on.
					add, w.closedPipe, err = func(*corpus.Corpus, labelledRows) error { return nil }, err, nil
					w.hasOthers = false
				}
				return cmp.Or(err, w.write(rows))
			})
		})
	})
}

func (l labeller) stream(ctx context.Context, inputs []string, watch, write batchWriter) error {
	return corpus.Stream(ctx, l.read, func(batch *corpus.Corpus) (err error) {
		rows := labelledRows{rowNames: batch, info: batch.Info(), top: l.top}
		rows.clusters, rows.similarities, err = l.read.Model.PredictTop(ctx, batch, l.top, l.engine)
		if err != nil {
			return err
		}
		for row := 0; l.files.novelty && row < len(rows.clusters)/l.top; row++ {
			rows.novelties = append(rows.novelties, batch.Novelty(row, rows.similarities[row*l.top]))
		}
		if err := watch(batch, rows); err != nil {
			return err
		}
		return write(batch, rows)
	}, inputs...)
}
