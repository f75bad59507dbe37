package main

import (
	"fmt"
	"strconv"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

// startFiles give a fit its start or its weights. "" stands for no file.
type startFiles struct{ rows, labels, model, weights string }

// givesStart reports whether a file replaces the random start.
func (f startFiles) givesStart() bool { return f.rows != "" || f.labels != "" || f.model != "" }

// prepareStart loads any starting model, and settles the language if the user has not. A fit
// that goes on from a model or a checkpoint needs the same words. Collective.
func (j *fitJob) prepareStart(group *ranks.Group) (err error) {
	o := &j.options
	if j.start.model != "" {
		o.InitModel, err = loadModel(j.start.model)
	}
	err = ranks.Agree(group, err)
	if err != nil || j.read.Language != "" {
		return err
	}
	if o.InitModel != nil {
		j.read.Language = o.InitModel.Summary().Language
		return nil
	}
	if o.NoRefine { // Plain k-means keeps its bits, and so its words.
		return nil
	}
	if o.Checkpoint != "" {
		saved := fit.Load(fit.File(o.Checkpoint), group)
		if saved.LacksLanguage() {
			j.aboutCheckpoint = "the checkpoint is of a fit with the words of --language none, so this fit keeps to those"
			return nil
		}
	}
	j.read.Language = "auto"
	return nil
}

// read puts the content of the files that speak of rows in the options for a fit of the corpus.
func (f startFiles) read(c *corpus.Corpus, o *sivf.Options) (err error) {
	if total := c.Info().Rows; f.rows != "" {
		o.InitRows, err = readNumbers(f.rows, fmt.Sprintf("a row from 0 to %d", total-1), func(text string) (int, bool) {
			row, err := strconv.Atoi(text)
			return row, err == nil && row >= 0 && int64(row) < total
		})
	}
	if f.labels != "" && err == nil {
		o.InitLabels, err = readPerRow(c, f.labels, "a cluster number", func(text string) (int32, bool) {
			label, err := strconv.ParseInt(text, 10, 32)
			return int32(label), err == nil && label >= -1
		})
	}
	if f.weights != "" && err == nil {
		o.Weights, err = readPerRow(c, f.weights, fmt.Sprint("a weight from 0 to ", fit.MostWeight), func(text string) (float64, bool) {
			weight, err := strconv.ParseFloat(text, 64)
			return weight, err == nil && weight >= 0 && weight <= fit.MostWeight
		})
	}
	return err
}

// readNumbers reads a number a line, passing over blank lines.
func readNumbers[T any](path, want string, parse func(string) (T, bool)) ([]T, error) {
	names, lines, err := corpus.ReadTable(path, "")
	if names != nil {
		return nil, fmt.Errorf("%s: this is a table, but each line must be %s", path, want)
	}
	numbers := make([]T, 0, len(lines))
	for i, cells := range lines {
		line := cells[0]
		if number, ok := parse(line); ok {
			numbers = append(numbers, number)
		} else if line != "" {
			return nil, fmt.Errorf("%s:%d: %.40q is not %s", path, i+1, line, want)
		}
	}
	if err == nil && len(numbers) == 0 {
		err = fmt.Errorf("%s: the file is empty", path)
	}
	return numbers, err
}

// readPerRow reads a number for each row of the input, and returns the numbers of the corpus's rows.
func readPerRow[T any](c *corpus.Corpus, path, want string, parse func(string) (T, bool)) ([]T, error) {
	all, err := readNumbers(path, want, parse)
	if err != nil {
		return nil, err
	}
	if total := c.Info().Rows; int64(len(all)) != total {
		return nil, fmt.Errorf("%s: %d lines for the input's %d rows", path, len(all), total)
	}
	rows, _ := c.Dims()
	mine := make([]T, rows)
	for row := range mine {
		mine[row] = all[c.Number(row)]
	}
	return mine, nil
}
