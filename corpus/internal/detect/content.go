package detect

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// formatOf settles an input's format, from the options and the start of its content.
// Its name only decides where the content could be plain text, so that a damaged
// matrix is an error and not a bag of words.
func formatOf(s *source.Source, o Options) (Format, error) {
	if s.Binary != source.NotBinary {
		return binaryFormat(s, o.Format)
	}
	if o.Format != "" {
		return o.Format, nil
	}
	head := s.HeadLines()
	if bytes.Count(head, []byte{0}) > 1+len(head)/500 { // A stray zero in text is just a separator.
		return "", s.Wrap(errors.New("this is binary data in no format that sivf reads; if it is UTF-16 text, give --encoding utf-16le"))
	}
	lines, named := firstLines(head), ByName(s.Name)
	if len(lines) == 0 {
		return Lines, nil
	}
	format := byContent(lines, named)
	switch namesColumns := o.namesColumns(); {
	case namesColumns && !format.IsJSON() && named != TSV || table.DeclaredSeparator(head) != "":
		return CSV, nil
	case format != "" && (!namesColumns || format.IsJSON()):
		return format, nil
	case named != "":
		return named, nil
	case words.IsPage(head):
		return Page, nil
	case len(lines) > 2 && numeric(lines[1:]):
		if !holdsNumericTable(head) {
			return "", s.Wrap(errors.New("these are numbers in no format that sivf recognises (a title or a damaged header?); name the format with --format"))
		}
		return CSV, nil
	case holdsTable(head, o):
		return CSV, nil
	}
	return Lines, nil
}

// notRead says what to do with each kind of file that is recognised, but not read.
var notRead = map[source.Binary]string{
	source.PDF:       "this is a PDF, which sivf does not read; convert it to text first, as pdftotext does",
	source.RTF:       "this is an RTF document, which sivf does not read; save it as text",
	source.OldOffice: "this is an old or encrypted Office file; save it as .xlsx, .csv or text, without a password",
}

// binaryFormat is formatOf for a file that has told what it is.
func binaryFormat(s *source.Source, given Format) (format Format, err error) {
	if advice, is := notRead[s.Binary]; is {
		return "", s.Wrap(errors.New(advice))
	}
	format = map[source.Binary]Format{source.Tar: Archive, source.Parquet: Parquet, source.NPY: NPY, source.CSR: CSR}[s.Binary]
	if s.Binary == source.Zip {
		format, err = zipFormat(s)
		if err != nil {
			return "", err
		}
	}
	switch {
	case given == "" || given == format || format == Archive:
		return format, nil
	case format.isTable() && (given == Dense || given == Triplets):
		return given, nil
	}
	return "", s.Wrap(fmt.Errorf("this is %s, but --format is %s", format.Title(), given))
}

func zipFormat(s *source.Source) (Format, error) {
	archive, err := s.Unzip()
	if err != nil {
		return "", err
	}
	var names []string
	for _, member := range archive.File {
		names = append(names, member.Name)
	}
	switch {
	case slices.Contains(names, "xl/workbook.xml"):
		return XLSX, nil
	case s.IsFormattedDocument():
		return "", s.Wrap(errors.New("this is an office document that sivf does not read; save it as .xlsx, .csv or text"))
	case slices.Contains(names, "format.npy") || ByName(s.Name) == NPZ:
		return NPZ, nil
	}
	return Archive, nil
}

// firstLines returns some lines that are not blank, trimmed.
func firstLines(head []byte) (lines [][]byte) {
	for line := range bytes.Lines(head) {
		line = bytes.TrimSpace(line)
		if len(line) > 0 {
			lines = append(lines, line)
		}
		if len(lines) == 64 {
			break
		}
	}
	return lines
}

// byContent returns the format that the first lines show, or "".
func byContent(lines [][]byte, named Format) Format {
	switch {
	case slices.ContainsFunc(lines[:min(len(lines), 4)], isBanner):
		return MatrixMarket
	case bytes.HasPrefix(lines[0], []byte(`{"`)) || lines[0][0] == '{' && json.Valid(lines[0]):
		if _, err := object.Parse(lines[0]); err != nil && named == JSON {
			return JSON // The record goes on in the next line.
		}
		return JSONLines
	case named != JSON && named != CSV && areListsOfNumbers(lines):
		return JSONLines
	case jsonStart.Match(bytes.Join(lines[:min(len(lines), 3)], []byte{'\n'})):
		return JSON
	case looksLikeSVMLight(lines):
		return SVMLight
	case named == CSV || named == TSV:
		return ""
	case looksLikeUCI(lines):
		return UCI
	case looksLikeCLUTO(lines):
		return CLUTO
	}
	return ""
}

// jsonStart is an array of objects or of lists of numbers, or an indented array of strings or object.
var jsonStart = regexp.MustCompile(`^(\[\s*\{\s*["}]|\[\s*\[\s*-?\d[\d.eE+-]*\s*,|[\[{]\n")`)

func areListsOfNumbers(lines [][]byte) bool {
	var lists listProfile
	for _, line := range lines {
		lists.add(string(line))
	}
	return lists.areVectors() && json.Valid(lines[0])
}

func isBanner(line []byte) bool {
	fields := bytes.Fields(bytes.ToLower(line[:min(len(line), 80)]))
	return line[0] == '%' && (bytes.HasSuffix(fields[0], []byte("%matrixmarket")) || len(fields) > 1 && string(fields[1]) == "matrix")
}

// looksLikeUCI asks for three lines of one number, and then longer lines.
func looksLikeUCI(lines [][]byte) bool {
	return len(lines) >= 3 && !slices.ContainsFunc(lines[:3], func(line []byte) bool { return len(matrix.Wholes(line)) != 1 }) &&
		(len(lines) == 3 || len(bytes.Fields(lines[3])) > 1)
}

// looksLikeCLUTO asks for a line of sizes that is not just the first row of a table.
func looksLikeCLUTO(lines [][]byte) bool {
	size := matrix.Wholes(lines[0])
	if len(size) != 2 && len(size) != 3 || !numeric(lines[:min(len(lines), 2)]) {
		return false
	}
	oneWidth := len(lines) > 2 && !slices.ContainsFunc(lines, func(line []byte) bool { return len(bytes.Fields(line)) != len(size) })
	return !oneWidth || len(size) == 2 && size[1] == 2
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
			index, value, found := bytes.Cut(token, []byte{':'})
			if found && !bytes.HasPrefix(value, []byte{':'}) && (string(index) == "qid" || len(index) > 0 && numeric([][]byte{index})) {
				pairs++
			} else if i > 0 {
				others++
			}
		}
	}
	return pairs > others
}
