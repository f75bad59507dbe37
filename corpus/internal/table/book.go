package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"

	"github.com/sivf-go/kmeans/internal/machine"
)

// book is an open workbook. The library formats its cells, but is handed one sheet at a time
// under a plain name: it refuses names that other programs write, and would otherwise copy
// large sheets to temporary files, without noticing when that fails.
type book struct {
	*excelize.File
	sheets   []sheet
	displays []display // of each style
	from1904 bool
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`

	alias string    // its name in the library
	part  *zip.File // nil if the archive lacks it
}

func (s sheet) isVisible() bool { return s.State == "" || s.State == "visible" }

const workbookPart, relationsPart = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"

func openBook(archive *zip.Reader) (b *book, err error) {
	b = new(book)
	b.sheets, err = listSheets(archive)
	if err != nil {
		return nil, err
	}
	frame, err := b.frameOf(archive)
	if err != nil {
		return nil, err
	}
	// The default date has two digits of year in the standard, but Excel shows four.
	b.File, err = excelize.OpenReader(frame, excelize.Options{UnzipXMLSizeLimit: 1 << 60, ShortDatePattern: "yyyy-mm-dd"})
	if err == nil {
		b.noteStyles()
	}
	return b, err
}

func partOf(archive *zip.Reader, name string) *zip.File {
	at := slices.IndexFunc(archive.File, func(part *zip.File) bool { return part.Name == name })
	if at < 0 {
		return nil
	}
	return archive.File[at]
}

// readPart returns a part whose checksum is right.
func readPart(part *zip.File) ([]byte, error) {
	if part == nil {
		return nil, errors.New("a part is missing")
	}
	if err := machine.Need("the workbook", int64(part.UncompressedSize64)); err != nil {
		return nil, err
	}
	in, err := part.Open()
	content := bytes.NewBuffer(make([]byte, 0, part.UncompressedSize64+bytes.MinRead))
	if err == nil {
		_, err = content.ReadFrom(in)
	}
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	return content.Bytes(), nil
}

func decodePart[T any](archive *zip.Reader, name string) (decoded T, err error) {
	content, err := readPart(partOf(archive, name))
	if err == nil {
		decoder := xml.NewDecoder(bytes.NewReader(content))
		decoder.CharsetReader = charset.NewReaderLabel
		err = decoder.Decode(&decoded)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return decoded, err
}

func listSheets(archive *zip.Reader) ([]sheet, error) {
	workbook, err := decodePart[struct {
		Sheets []sheet `xml:"sheets>sheet"`
	}](archive, workbookPart)
	if err != nil {
		return nil, err
	}
	relations, err := decodePart[struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}](archive, relationsPart)
	parts := map[string]string{}
	for _, relation := range relations.All {
		target, isAbsolute := strings.CutPrefix(strings.ReplaceAll(relation.Target, `\`, "/"), "/")
		if !isAbsolute {
			target = path.Join("xl", target)
		}
		parts[relation.ID] = target
	}
	for at := range workbook.Sheets {
		s := &workbook.Sheets[at]
		s.alias, s.part = fmt.Sprint(at), partOf(archive, parts[s.ID])
	}
	return workbook.Sheets, err
}

var sheetName = regexp.MustCompile(`(<(?:\w+:)?sheet\s(?:[^>"']|"[^"]*"|'[^']*')*?\bname\s*=\s*)(?:"[^"]*"|'[^']*')`)

// frameOf returns the workbook without pictures and the like, and with empty sheets that have their aliases.
func (b *book) frameOf(archive *zip.Reader) (io.Reader, error) {
	var frame bytes.Buffer
	out := zip.NewWriter(&frame)
	for _, part := range archive.File {
		var err error
		switch folder := path.Dir(part.Name); {
		case slices.ContainsFunc(b.sheets, func(s sheet) bool { return s.part == part }):
			_, err = out.Create(part.Name)
		case part.Name == workbookPart:
			err = writeWithAliases(out, part)
		case folder == "." || folder == "xl" && part.Name != "xl/calcChain.xml" || folder == "_rels" || folder == "xl/_rels":
			err = copyPart(out, part)
		}
		if err != nil {
			return nil, err
		}
	}
	return &frame, out.Close()
}

func writeWithAliases(out *zip.Writer, workbook *zip.File) error {
	content, err := readPart(workbook)
	if err != nil {
		return err
	}
	count := 0
	content = sheetName.ReplaceAllFunc(content, func(match []byte) []byte {
		count++
		return sheetName.ReplaceAll(match, fmt.Appendf(nil, `${1}"%d"`, count-1))
	})
	part, err := out.Create(workbook.Name)
	if err == nil {
		_, err = part.Write(content)
	}
	return err
}

// copyPart reads the part through first, since the library takes a damaged one for a short one.
func copyPart(out *zip.Writer, part *zip.File) error {
	if err := machine.Need("the workbook", 3*int64(part.UncompressedSize64)); err != nil { // Shared strings are held as XML and decoded.
		return err
	}
	in, err := part.Open()
	if err == nil {
		_, err = io.Copy(io.Discard, in)
	}
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	return out.Copy(part)
}

// load returns a sheet's XML and what is in it.
func (s sheet) load() (content []byte, found *survey, err error) {
	content, err = readPart(s.part)
	if err == nil {
		found, err = surveyOf(content)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("the sheet %.60q: %w", s.Name, err)
	}
	return content, found, nil
}
