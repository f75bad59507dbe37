// Package detect decides what an input is.
package detect

import (
	"bytes"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Format names a kind of input.
type Format string

// The formats.
const (
	SVMLight     Format = "svmlight"
	MatrixMarket Format = "mtx"
	UCI          Format = "uci"
	CLUTO        Format = "cluto"
	NPZ          Format = "npz"
	Lines        Format = "text"
	CSV          Format = "csv"
	TSV          Format = "tsv"
	JSONLines    Format = "jsonl"
)

// All lists the formats.
var All = []Format{SVMLight, MatrixMarket, UCI, CLUTO, NPZ, Lines, CSV, TSV, JSONLines}

// IsText reports whether the format holds documents rather than numbers.
func (f Format) IsText() bool { return slices.Contains([]Format{Lines, CSV, TSV, JSONLines}, f) }

// NamedAsCompressed reports whether a file's name ends as those of compressed files do.
func NamedAsCompressed(name string) bool {
	return slices.Contains([]string{".gz", ".bz2", ".zst"}, strings.ToLower(filepath.Ext(name)))
}

// ByName returns the format that a file's name suggests, or "".
func ByName(name string) Format {
	if name = strings.ToLower(name); NamedAsCompressed(name) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return map[string]Format{
		".svm": SVMLight, ".svmlight": SVMLight, ".libsvm": SVMLight, ".mtx": MatrixMarket, ".mm": MatrixMarket,
		".uci": UCI, ".npz": NPZ, ".csv": CSV, ".tsv": TSV, ".jsonl": JSONLines, ".ndjson": JSONLines, ".json": JSONLines,
	}[filepath.Ext(name)]
}

// Detect tells the format from the start of the content. The name only decides
// where the content could be plain text, so that a damaged matrix is an error
// and not a bag of words.
func Detect(name string, head []byte) (Format, error) {
	if source.IsZip(head) {
		return NPZ, nil
	}
	if bytes.Count(head, []byte{0}) > 1+len(head)/500 { // A stray zero in text is just a separator.
		return "", errors.New("this is binary data in no format that sivf reads; if it is UTF-16 text, give --encoding utf-16le")
	}
	var lines [][]byte
	for line := range bytes.Lines(head) {
		if line = bytes.TrimSpace(line); len(line) > 0 && len(lines) < 64 {
			lines = append(lines, line)
		}
	}
	if len(lines) == 0 {
		return Lines, nil
	}
	if format := byContent(lines); format != "" {
		return format, nil
	}
	if format := ByName(name); format != "" {
		return format, nil
	}
	if len(lines) > 2 && numeric(lines[1:]) {
		return "", errors.New("these are numbers in no format that sivf recognises (a title or a damaged header?); name the format with --format")
	}
	return Lines, nil
}

func byContent(lines [][]byte) Format {
	isBanner := func(line []byte) bool {
		words := bytes.Fields(bytes.ToLower(line[:min(len(line), 80)]))
		return line[0] == '%' && (bytes.HasSuffix(words[0], []byte("%matrixmarket")) || len(words) > 1 && string(words[1]) == "matrix")
	}
	header := len(matrix.Wholes(lines[0]))
	switch {
	case slices.ContainsFunc(lines[:min(len(lines), 4)], isBanner):
		return MatrixMarket
	case looksLikeSVMLight(lines):
		return SVMLight
	case header == 1 && len(lines) >= 3 && len(matrix.Wholes(lines[1])) == 1 && len(matrix.Wholes(lines[2])) == 1 &&
		(len(lines) == 3 || len(bytes.Fields(lines[3])) > 1):
		return UCI
	case (header == 2 || header == 3) && numeric(lines[:min(len(lines), 2)]):
		return CLUTO
	case lines[0][0] == '{' && (json.Valid(lines[0]) || bytes.HasPrefix(lines[0], []byte(`{"`))):
		return JSONLines
	}
	return ""
}

func numeric(lines [][]byte) bool {
	return !slices.ContainsFunc(lines, func(line []byte) bool { return len(bytes.Trim(line, "0123456789+-.eE,;: \t")) > 0 })
}

// looksLikeSVMLight asks whether most fields after each line's first are index:value.
func looksLikeSVMLight(lines [][]byte) bool {
	pairs, others := 0, 0
	for _, line := range lines {
		line, _, _ = bytes.Cut(line, []byte{'#'})
		for i, token := range bytes.Fields(line) {
			index, _, found := bytes.Cut(token, []byte{':'})
			if found && (string(index) == "qid" || len(index) > 0 && numeric([][]byte{index})) {
				pairs++
			} else if i > 0 {
				others++
			}
		}
	}
	return pairs > others
}
