// Package job carries out the commands: it takes files to results and results
// to files.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/sivf-go/kmeans/internal/atomicfile"
	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/input"
	"github.com/sivf-go/kmeans/internal/source"
)

// Fit is the fit command.
type Fit struct {
	Inputs  []string
	Read    input.Options
	Options fit.Options

	// Files to read.
	InitRows, InitLabels, InitModel, Weights string
	// Files to write.
	Rows                                RowFiles
	Model, Centroids, Stats, Checkpoint string

	// Started is called when the input has been read. From then on the job
	// answers the end of its context by saving what it has.
	Started func()
	Summary io.Writer
}

// Run does the job on this rank.
func (j *Fit) Run(ctx context.Context, group *comm.Group) error {
	var err error
	if group.Rank() == 0 {
		reads := append([]string{j.InitRows, j.InitLabels, j.Weights, j.Read.Vocabulary, j.Read.StopWords}, j.Inputs...)
		err = cmp.Or(checkFiles(reads, j.Rows.Labels, j.Rows.Assignments, j.Model, j.Centroids, j.Stats, j.Checkpoint),
			checkMatrixName(j.Centroids))
	}
	if err = comm.Agree(group, err); err != nil {
		return err
	}
	began := time.Now()
	j.Read.Group, j.Options.Group, j.Options.InPlace = group, group, true
	d, err := input.Read(ctx, j.Inputs, j.Read)
	if err != nil {
		return err
	}
	if err := comm.Agree(group, j.readStart(d)); err != nil {
		return err
	}
	if j.Checkpoint != "" {
		j.Options.Checkpoint = checkpointFile(j.Checkpoint)
	}
	s := stats{Rows: d.Rows, Cols: d.Space.Width, Terms: d.Matrix.Cols, ReadSeconds: time.Since(began).Seconds()}
	if _, s.Nonzeros = comm.Place(group, len(d.Matrix.Values)); s.Nonzeros == 0 {
		return fmt.Errorf("%s: nothing to cluster: %s", strings.Join(j.Inputs, ", "), whyEmpty(d))
	}
	j.Started()
	began = time.Now()
	result, err := fit.Fit(ctx, d.Matrix, j.Options)
	if result == nil {
		return err
	}
	s.Seconds = time.Since(began).Seconds()
	return cmp.Or(comm.Agree(group, j.write(d, result, &s)), err)
}

func whyEmpty(d *input.Dataset) string {
	switch {
	case d.Rows == 0:
		return "the input has no rows"
	case d.Space.Text:
		return "no word is left after --stop-words, --min-df and --max-df"
	}
	return "no row has a non-zero value"
}

// readStart reads the files that give a start or weights.
func (j *Fit) readStart(d *input.Dataset) (err error) {
	o := &j.Options
	if j.InitRows != "" {
		o.InitRows, err = readNumbers(j.InitRows, fmt.Sprintf("a row from 0 to %d", d.Rows-1), func(text string) (int64, bool) {
			row, err := strconv.ParseInt(text, 10, 64)
			return d.Stored(row), err == nil && row >= 0 && row < d.Rows
		})
	}
	if j.InitLabels != "" && err == nil {
		o.InitLabels, err = readPerRow(d, j.InitLabels, "a cluster number", func(text string) (int32, bool) {
			label, err := strconv.ParseInt(text, 10, 32)
			return int32(label), err == nil && label >= -1
		})
	}
	if j.Weights != "" && err == nil {
		o.Weights, err = readPerRow(d, j.Weights, "a finite weight from 0 up", func(text string) (float64, bool) {
			weight, err := strconv.ParseFloat(text, 64)
			return weight, err == nil && weight >= 0 && !math.IsInf(weight, 0)
		})
	}
	if j.InitModel != "" && err == nil {
		o.InitCentroids, err = centroidsFor(d, j.InitModel)
	}
	return err
}

// readNumbers reads a number a line, passing over blank lines.
func readNumbers[T any](path, want string, parse func(string) (T, bool)) ([]T, error) {
	lines, err := source.ReadLines(path, "")
	numbers := make([]T, 0, len(lines))
	for i, line := range lines {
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

// readPerRow reads a number for each row of the input, and returns this rank's.
func readPerRow[T any](d *input.Dataset, path, want string, parse func(string) (T, bool)) ([]T, error) {
	all, err := readNumbers(path, want, parse)
	if err != nil {
		return nil, err
	}
	if int64(len(all)) != d.Rows {
		return nil, fmt.Errorf("%s: %d lines for the input's %d rows", path, len(all), d.Rows)
	}
	mine := make([]T, d.Matrix.Rows())
	for i := range mine {
		mine[i] = all[d.Number(d.First+int64(i))]
	}
	return mine, nil
}

// centroidsFor returns a model's centroids in the dataset's columns, without
// the terms that the dataset lacks.
func centroidsFor(d *input.Dataset, path string) (*csr.Matrix, error) {
	m, err := loadModel(path)
	if err != nil {
		return nil, err
	}
	if m.Space.Text != d.Space.Text {
		return nil, fmt.Errorf("%s: of this model and the input, one is text and the other a matrix", path)
	}
	centroids := &csr.Matrix{Cols: d.Matrix.Cols}
	for c := range m.Centroids.Rows() {
		cols, values := m.Centroids.Row(c)
		for h, col := range cols {
			if at, ok := d.Space.Find(&m.Space, col); ok {
				centroids.Indices, centroids.Values = append(centroids.Indices, int32(at)), append(centroids.Values, values[h])
			}
		}
		centroids.Append(nil, nil)
	}
	return centroids, nil
}

type checkpointFile string

func (f checkpointFile) String() string { return string(f) }

func (f checkpointFile) Load() ([]byte, error) {
	data, err := os.ReadFile(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}

func (f checkpointFile) Save(write func(io.Writer) error) error {
	return atomicfile.Write(string(f), write)
}
