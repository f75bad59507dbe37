package treefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/sivf"
)

// PECOS is a folder as ClusterChain.load of PECOS opens it: config.json has the number of
// levels, and C0.npz onwards have a matrix of children by parents for each.
type PECOS string

// mostLevels is those of 2^31 clusters with a branching of 2, and the rows.
const mostLevels = 32

func (p PECOS) config() string { return filepath.Join(string(p), "config.json") }

func (p PECOS) matrix(level int) string {
	return filepath.Join(string(p), fmt.Sprintf("C%d.npz", level))
}

// Files returns those that Write may replace, after it has checked that the folder
// can be written, and that it holds no config.json of another kind.
func (p PECOS) Files() (paths []string, err error) {
	info, err := os.Stat(string(p))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return []string{filepath.Clean(string(p))}, nil
	case err != nil:
		return nil, err
	case !info.IsDir():
		return nil, fmt.Errorf("%s is a file, but a tree is written to a folder, unless its name ends in .txt or .csv", p)
	}
	if _, err := p.levels(); err != nil {
		return nil, err
	}
	for level := range mostLevels {
		paths = append(paths, p.matrix(level))
	}
	return append(paths, p.config()), nil
}

// levels returns those of the tree that the folder has now, or 0.
func (p PECOS) levels() (int, error) {
	text, err := os.ReadFile(p.config())
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	var config map[string]int
	if err == nil && (json.Unmarshal(text, &config) != nil || len(config) != 1 || config["len"] < 1) {
		err = fmt.Errorf("%s is not that of a tree, and would be overwritten; give --tree another folder", p.config())
	}
	return min(config["len"], mostLevels), err
}

// Write puts a tree in the folder. No file is replaced until all are written.
func (p PECOS) Write(tree [][]int32) error {
	formerLevels, err := p.levels()
	if err != nil {
		return err
	}
	made := os.Mkdir(string(p), 0o777) == nil // If it cannot be made, the first file says so.
	err = outfile.Write(p.config(), func(out io.Writer) error {
		if _, err := fmt.Fprintf(out, "{\"len\": %d}\n", len(tree)); err != nil {
			return err
		}
		return p.writeFrom(0, 1, tree)
	})
	if err != nil && made {
		_ = os.Remove(string(p)) // The first error is the one to report.
	}
	for level := len(tree); err == nil && level < formerLevels; level++ {
		_ = os.Remove(p.matrix(level)) // The loader passes over one that stays.
	}
	return err
}

// writeFrom writes the matrices from a level down, each while the one before is still temporary.
func (p PECOS) writeFrom(level, parents int, tree [][]int32) error {
	if level == len(tree) {
		return nil
	}
	children := len(tree[level])
	m := &sivf.Matrix{Cols: parents, Offsets: make([]int64, children+1), Indices: tree[level], Values: slices.Repeat([]float32{1}, children)}
	for child := range m.Offsets {
		m.Offsets[child] = int64(child)
	}
	asModel, err := sivf.NewModel(m)
	if err != nil {
		return err
	}
	return outfile.Write(p.matrix(level), func(out io.Writer) error {
		if err := corpus.Centroids(asModel).Write(out, "npz"); err != nil {
			return err
		}
		return p.writeFrom(level+1, children, tree)
	})
}
