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
	"errors"
	"io"
	"unsafe"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/howmany"
	"github.com/sivf-go/kmeans/internal/listing"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/report"
	"github.com/sivf-go/kmeans/sivf"
)

// This file serves Python's class Topics, on the same terms as python.go.

// request is what Topics asks for. Python writes it as JSON.
type request struct {
	Task  string
	Words struct { // see corpus.Options
		Language, Stem, Weighting string
		MoreStopWords, DropWords  []string
		Ngrams, CharNgrams        int
		NoNumbers, Excerpts       bool
		MinDF, MaxDF              float64
	}
	By    []corpus.Column // without their cells, which follow the documents
	Add   int
	Names map[int]string
	Path  []byte
	Title string
}

// answer is what a task gives beside a model and labels.
type answer struct {
	Warnings []string
	Reading  string
	Language string
	Names    []string
	Table    string // as JSON Lines
}

// topicsCall is one call from Topics.
type topicsCall struct {
	request
	answer
	documents []string
	options   sivf.Options
	model     *sivf.Model // nil before a fit; a task may replace it
	labels    []int32
}

var tasks = map[string]func(*topicsCall, context.Context) error{
	"fit": (*topicsCall).fit, "update": (*topicsCall).update, "predict": (*topicsCall).predict,
	"rename": (*topicsCall).rename, "table": (*topicsCall).table, "report": (*topicsCall).report,
}

// go_python_topics does a task. The strings are the documents, and then the cells of each column.
// It gives a new handle to the model, any labels, and the answer as JSON.
//
//export go_python_topics
func go_python_topics(model C.sivf_model, asked *C.char, starts **C.char, sizes *C.size_t, count C.int64_t, o *C.sivf_options, result *C.sivf_model, labels *C.int32_t, address *unsafe.Pointer, size *C.int64_t, handle *C.uint64_t) C.int {
	return guard(func() (err error) {
		var call topicsCall
		if err := json.Unmarshal([]byte(C.GoString(asked)), &call.request); err != nil {
			return err
		}
		if call.Task != "fit" {
			h, err := findModel(model)
			if err != nil {
				return err
			}
			call.model = h.model
		}
		call.options, err = optionsOf(o, 0)
		if err != nil {
			return err
		}
		call.takeStrings(documentsIn(starts, sizes, count))
		ctx, stop := cancellable(o)
		defer stop()
		if err := tasks[call.Task](&call, ctx); err != nil {
			return err
		}
		reply, err := json.Marshal(call.answer)
		if err == nil {
			copyOut(labels, nil, call.labels, nil)
			*result = hold(&held{model: call.model})
			giveBytes(reply, address, size, handle)
		}
		return err
	})
}

func (c *topicsCall) takeStrings(all []string) {
	rows := len(all) / (1 + len(c.By))
	c.documents = all[:rows]
	for at := range c.By {
		c.By[at].Cells = all[(1+at)*rows:][:rows]
	}
}

// read makes the corpus. Its strings are Python's, so it must not outlast the call.
func (c *topicsCall) read(ctx context.Context, o corpus.Options) (*corpus.Corpus, error) {
	o.Threads = c.options.Threads
	o.Warn = func(message string) { c.Warnings = append(c.Warnings, message) }
	machine.ExpectThreads(o.Threads)
	rows, err := corpus.FromColumns(ctx, o, c.documents, c.By...)
	if err == nil && rows.Info().Entries == 0 && c.Task != "predict" {
		err = errors.New("nothing to cluster: there is no text, or no word is left after --stop-words, --min-df and --max-df")
	}
	return rows, err
}

func (c *topicsCall) fit(ctx context.Context) error {
	w := c.Words
	rows, err := c.read(ctx, corpus.Options{
		Language: w.Language, Stem: w.Stem, Weighting: w.Weighting, MoreStopWords: w.MoreStopWords, DropWords: w.DropWords,
		Ngrams: w.Ngrams, CharNgrams: w.CharNgrams, NoNumbers: w.NoNumbers, Excerpts: w.Excerpts, MinDF: w.MinDF, MaxDF: w.MaxDF,
	})
	if err != nil {
		return err
	}
	c.Reading, c.options.InPlace = rows.Info().Reading, true
	if c.options.K == 0 {
		howmany.ForFit(rows, &c.options, nil)
	}
	return c.take(sivf.Fit(ctx, rows, c.options))
}

func (c *topicsCall) update(ctx context.Context) error {
	rows, err := c.read(ctx, corpus.Options{Model: c.model, NewTerms: true, Excerpts: c.Words.Excerpts})
	if err != nil {
		return err
	}
	return c.take(c.model.Update(ctx, rows, updateOptions(c.options, C.int64_t(c.Add))))
}

func (c *topicsCall) take(result *sivf.Result, err error) error {
	if err != nil {
		return err
	}
	c.model, c.labels = result.Model, result.Labels
	c.Warnings = append(c.Warnings, result.Warnings...)
	return c.describe(context.Background()) // A model that has just been fitted on words holds its names.
}

func (c *topicsCall) predict(ctx context.Context) error {
	rows, err := c.read(ctx, corpus.Options{Model: c.model})
	if err == nil {
		c.labels, _, err = c.model.Predict(ctx, rows, c.options.Engine)
	}
	return err
}

// rename with no names only describes the model.
func (c *topicsCall) rename(ctx context.Context) (err error) {
	c.model, err = c.model.WithNames(c.request.Names)
	if err != nil {
		return err
	}
	return c.describe(ctx)
}

func (c *topicsCall) describe(ctx context.Context) (err error) {
	c.Language = c.model.Summary().Language
	if c.Language == "" {
		return errors.New("the model was not fitted on text; SphericalKMeans.load takes it")
	}
	c.answer.Names, err = listing.Names(ctx, c.model, c.options.Engine)
	return err
}

func (c *topicsCall) table(ctx context.Context) error {
	list, err := listing.Of(ctx, c.model, c.options.Engine)
	if err != nil {
		return err
	}
	var lines bytes.Buffer
	err = listing.WriteJSON(&lines, list, c.model)
	c.Table = lines.String()
	return err
}

func (c *topicsCall) report(ctx context.Context) error {
	return outfile.Write(string(c.Path), func(out io.Writer) error { return report.Write(ctx, out, c.model, report.Options{Title: c.Title}) })
}
