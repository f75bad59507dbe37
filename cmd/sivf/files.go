package main

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/sivf"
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
		if err := outfile.CheckWritable(path); err != nil {
			return err
		}
	}
	return nil
}

// sideFiles returns what the flags for reading may name as files.
func sideFiles(o corpus.Options) []string { return append([]string{o.Vocabulary}, o.MoreStopWords...) }

// overlaps reports whether writing path would change other: it is the same
// regular file under any name, or a file that the folder other already has.
func overlaps(path, other string) bool {
	info, err := os.Stat(path)
	if err != nil {
		a, _ := outfile.Target(path)
		b, _ := outfile.Target(other)
		return other != "" && a != "" && a == b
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

func loadModel(path string) (*sivf.Model, error) {
	file := os.Stdin
	if path != "-" {
		var err error
		file, err = os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }() // It was only read.
	}
	m, err := sivf.Load(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// writeIf writes a file, unless its path is "".
func writeIf(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	return outfile.Write(path, write)
}

func writeJSON[T any](out io.Writer, value *T) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// goesToStandardOutput reports whether an output would mix with what is printed. On a terminal that does no harm.
func goesToStandardOutput(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && info.Mode()&fs.ModeDevice == 0 && outfile.StandardStream(path) == os.Stdout
}

// tellReading says how an input was read, if that may be other than the user meant.
func tellReading(input corpus.Info) {
	if input.Guessed {
		say(input.Reading)
	}
}
