package detect

import (
	"path/filepath"
	"slices"
	"strings"
)

// Format names a kind of input.
type Format string

// The formats that a user can name.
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
	JSON         Format = "json"
	XLSX         Format = "xlsx"
	Parquet      Format = "parquet"
	Dense        Format = "dense"
	Triplets     Format = "triplets"
	CSR          Format = "csr"
	NPY          Format = "npy"
)

// The formats that are only detected.
const (
	Page    Format = "html"    // one document
	Archive Format = "archive" // to be read as a folder
)

// All lists the formats that a user can name.
var All = []Format{SVMLight, MatrixMarket, UCI, CLUTO, NPZ, Lines, CSV, TSV, JSONLines, JSON, XLSX, Parquet, Dense, Triplets, CSR, NPY}

var titles = map[Format]string{
	SVMLight: "svmlight", MatrixMarket: "Matrix Market", UCI: "a UCI bag of words", CLUTO: "CLUTO", NPZ: "npz", Lines: "a document a line",
	CSV: "CSV", TSV: "TSV", JSONLines: "JSON Lines", JSON: "JSON", XLSX: "xlsx", Parquet: "Parquet", Dense: "a numeric table",
	Triplets: "triplets", CSR: "big-ann CSR", NPY: "npy", Page: "an HTML page",
}

// Title names the format in a sentence.
func (f Format) Title() string { return titles[f] }

// isMatrix reports whether the format has numbers, and no named columns.
func (f Format) isMatrix() bool {
	return slices.Contains([]Format{SVMLight, MatrixMarket, UCI, CLUTO, NPZ, CSR, NPY}, f)
}

// IsJSON reports whether the format is an array or lines of records.
func (f Format) IsJSON() bool { return f == JSON || f == JSONLines }

// HasRecords reports whether the format is JSON, or a table.
func (f Format) HasRecords() bool { return f.IsJSON() || f.isTable() }

func (f Format) isTable() bool {
	return slices.Contains([]Format{CSV, TSV, XLSX, Parquet, Dense, Triplets}, f)
}

// NamedAsCompressed reports whether a file's name ends as the names of compressed files do.
func NamedAsCompressed(name string) bool {
	return slices.Contains([]string{".gz", ".bz2", ".zst", ".xz"}, strings.ToLower(filepath.Ext(name)))
}

var extensions = map[string]Format{
	".svm": SVMLight, ".svmlight": SVMLight, ".libsvm": SVMLight, ".mtx": MatrixMarket, ".mm": MatrixMarket, ".uci": UCI,
	".npz": NPZ, ".npy": NPY, ".csr": CSR, ".csv": CSV, ".tsv": TSV, ".xlsx": XLSX, ".parquet": Parquet,
	".jsonl": JSONLines, ".ndjson": JSONLines, ".json": JSON, ".html": Page, ".htm": Page, ".xhtml": Page,
}

// ByName returns the format that a file's name suggests, or "".
func ByName(name string) Format {
	name = strings.ToLower(name)
	if NamedAsCompressed(name) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return extensions[filepath.Ext(name)]
}
