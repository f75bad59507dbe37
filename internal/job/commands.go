package job

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/atomicfile"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/input"
	"github.com/sivf-go/kmeans/internal/model"
	"github.com/sivf-go/kmeans/internal/report"
	"github.com/sivf-go/kmeans/internal/score"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/source"
)

// Predict writes each input row's top best clusters, a batch at a time.
func Predict(ctx context.Context, modelPath string, inputs []string, read input.Options, config search.Config, top int, files RowFiles) error {
	if err := checkFiles(append([]string{modelPath}, inputs...), files.Labels, files.Assignments); err != nil {
		return err
	}
	m, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	assigner, err := search.NewAssigner(m.Centroids, config)
	if err != nil {
		return err
	}
	top = min(top, m.Centroids.Rows())
	return files.write(top, func(w *rowWriter) error {
		return input.Stream(ctx, inputs, read, m, func(d *input.Dataset) error {
			n := top * d.Matrix.Rows()
			clusters, similarities := make([]int32, n), make([]float32, n)
			if err := assigner.Top(ctx, d.Matrix, true, top, clusters, similarities); err != nil {
				return err
			}
			return w.batch(d, clusters, similarities)
		})
	})
}

// Convert writes the inputs as one matrix, and its columns' names to vocabulary.
func Convert(ctx context.Context, inputs []string, read input.Options, path, vocabulary string) error {
	if err := cmp.Or(checkMatrixName(path), checkFiles(append([]string{read.Vocabulary, read.StopWords}, inputs...), path, vocabulary)); err != nil {
		return err
	}
	d, err := input.Read(ctx, inputs, read)
	if err != nil {
		return err
	}
	if d.Rows == 0 {
		return fmt.Errorf("%s: the input has no rows", strings.Join(inputs, ", "))
	}
	if d.Space.IDF != nil {
		var unit csr.Unit
		unit.Scale(d.Matrix, true, read.Threads)
		d.Matrix = &unit.Matrix
	}
	if err := writeVocabulary(vocabulary, &d.Space); err != nil {
		return err
	}
	return atomicfile.Write(path, func(out io.Writer) error { return writeRows(out, path, d) })
}

// writeVocabulary writes the word of column i on line i+1, blank if the column is unused.
func writeVocabulary(path string, space *model.Space) error {
	return writeIf(path, func(out io.Writer) error {
		if space.Words == nil {
			return fmt.Errorf("%s: the columns have no words to write", path)
		}
		var text strings.Builder
		line := uint64(0)
		for col, word := range space.Words {
			for id := space.ID(int32(col)); line < id; line++ {
				if line > 1<<28 {
					return fmt.Errorf("%s: feature id %d is too large for a list of words", path, id)
				}
				text.WriteByte('\n')
			}
			text.WriteString(word)
		}
		_, err := io.WriteString(out, text.String()+"\n")
		return err
	})
}

// Export writes a model's centroids as a matrix, and its words to vocabulary.
func Export(modelPath, path, vocabulary string) error {
	if err := cmp.Or(checkMatrixName(path), checkFiles([]string{modelPath}, path, vocabulary)); err != nil {
		return err
	}
	m, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	if err := writeVocabulary(vocabulary, &m.Space); err != nil {
		return err
	}
	return atomicfile.Write(path, func(out io.Writer) error { return writeMatrix(out, path, m.Centroids, &m.Space) })
}

// Report writes a model as an HTML page.
func Report(modelPath, path string) error {
	if err := checkFiles([]string{modelPath}, path); err != nil {
		return err
	}
	m, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(out io.Writer) error { return report.Write(out, m) })
}

// Eval scores a file of labels against one of true classes, a name a line.
func Eval(labelsPath, truthPath, charset string, asJSON bool, out io.Writer) error {
	var columns [2][]string
	for i, path := range []string{labelsPath, truthPath} {
		lines, err := source.ReadLines(path, charset)
		if err != nil {
			return err
		}
		if len(lines) == 0 {
			return fmt.Errorf("%s: the file is empty", path)
		}
		if at := slices.Index(lines, ""); at >= 0 {
			return fmt.Errorf("%s:%d: the line is blank, but every row needs a label", path, at+1)
		}
		columns[i] = lines
	}
	if len(columns[0]) != len(columns[1]) {
		return fmt.Errorf("%s has %d lines but %s has %d; each needs one for every row, and no header",
			labelsPath, len(columns[0]), truthPath, len(columns[1]))
	}
	s := score.Compare(columns[0], columns[1])
	if asJSON {
		return writeJSON(out, &s)
	}
	_, err := fmt.Fprintf(out, "NMI     %.6f\nARI     %.6f\npurity  %.6f\n", s.NMI, s.ARI, s.Purity)
	return err
}
