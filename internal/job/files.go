package job

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/sivf-go/kmeans/internal/atomicfile"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/formats"
	"github.com/sivf-go/kmeans/internal/input"
	"github.com/sivf-go/kmeans/internal/model"
)

// checkFiles reports an output that cannot be written, or that would replace an
// input or another output. "" stands for no file.
func checkFiles(reads []string, writes ...string) error {
	for i, path := range writes {
		if path == "" {
			continue
		}
		for _, other := range reads {
			if path != "-" && overlaps(path, other) {
				return fmt.Errorf("writing %s would overwrite the input %s", path, other)
			}
		}
		for _, other := range writes[:i] {
			if path == other && path == "-" || path != "-" && other != "-" && overlaps(path, other) {
				return fmt.Errorf("two outputs would go to %s", path)
			}
		}
		if err := atomicfile.Check(path); err != nil {
			return err
		}
	}
	return nil
}

// overlaps reports whether writing path would change other: it is the same
// regular file under any name, or a file that the folder other already has.
func overlaps(path, other string) bool {
	info, err := os.Stat(path)
	if err != nil {
		a, _ := filepath.Abs(path)
		b, _ := filepath.Abs(other)
		return other != "" && a == b
	}
	otherInfo, err := os.Stat(other)
	if other == "-" {
		otherInfo, err = os.Stdin.Stat()
	}
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	for path, _ = filepath.Abs(path); otherInfo.IsDir() && path != filepath.Dir(path); {
		path = filepath.Dir(path)
		if folder, err := os.Stat(path); err == nil && os.SameFile(folder, otherInfo) {
			return true
		}
	}
	return os.SameFile(info, otherInfo)
}

func loadModel(path string) (*model.Model, error) {
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }() // It was only read.
	}
	m, err := model.Read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// checkMatrixName reports a name that promises something that is not written.
func checkMatrixName(path string) error {
	extension := strings.ToLower(filepath.Ext(path))
	if format := formats.ByName(path); format.IsText() || format == formats.UCI || extension == ".gz" || extension == ".bz2" || extension == ".zst" {
		return fmt.Errorf("%s: matrices are written uncompressed, as .svm, .mtx or .npz", path)
	}
	return nil
}

// writeMatrix writes the format that path's name suggests, or else svmlight.
func writeMatrix(out io.Writer, path string, m *csr.Matrix, space *model.Space) error {
	return writeRows(out, path, &input.Dataset{Matrix: m, Space: *space})
}

func writeRows(out io.Writer, path string, d *input.Dataset) error {
	m, format := d.Matrix, formats.ByName(path)
	ids := d.Space.AllIDs(m.Cols)
	if d.Rows > int64(m.Rows()) { // Put back the empty rows.
		whole := *m
		whole.Offsets = make([]int64, d.Rows+1)
		for i := range m.Rows() {
			whole.Offsets[d.Number(int64(i))+1] = m.Offsets[i+1]
		}
		for row := range d.Rows {
			whole.Offsets[row+1] = max(whole.Offsets[row+1], whole.Offsets[row])
		}
		m = &whole
	}
	if format == formats.MatrixMarket || format == formats.NPZ {
		if d.Space.Width > math.MaxInt64 {
			return fmt.Errorf("%s: the format cannot hold feature ids from 2^63 up; write .svm instead", path)
		}
		if format == formats.NPZ {
			return formats.WriteNPZ(out, m, ids, d.Space.Width)
		}
		return formats.WriteMatrixMarket(out, m, ids, d.Space.Width)
	}
	w := bufio.NewWriterSize(out, 1<<16)
	for i := range m.Rows() {
		cols, values := m.Row(i)
		formats.WriteSVMLight(w, ids, cols, values)
	}
	return w.Flush()
}
