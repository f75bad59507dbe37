package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
)

const (
	mainSpace      = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	packageSpace   = `xmlns="http://schemas.openxmlformats.org/package/2006/relationships"`
	relationsSpace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
)

// testSheet has the attributes of its entry in the workbook, and its rows.
type testSheet struct{ attributes, rows string }

// bookOf writes a workbook with backslashes in its names. Its shared string 0 is "rain", and its style 1 is the default date.
func bookOf(t *testing.T, sheets ...testSheet) []byte {
	parts := map[string]string{
		"_rels/.rels":          `<Relationships ` + packageSpace + `><Relationship Id="b" Type="` + relationsSpace + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/sharedStrings.xml": `<sst ` + mainSpace + `><si><t>rain</t></si></sst>`,
		"xl/styles.xml":        `<styleSheet ` + mainSpace + `><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
	}
	var entries, relations string
	for n, sheet := range sheets {
		entries += fmt.Sprintf(`<sheet %s sheetId="%d" r:id="r%d"/>`, sheet.attributes, n+1, n)
		relations += fmt.Sprintf(`<Relationship Id="r%d" Target="worksheets/sheet%d.xml"/>`, n, n)
		parts[fmt.Sprintf("xl/worksheets/sheet%d.xml", n)] = `<worksheet ` + mainSpace + `><sheetData>` + sheet.rows + `</sheetData></worksheet>`
	}
	parts[workbookPart] = `<workbook ` + mainSpace + ` xmlns:r="` + relationsSpace + `"><sheets>` + entries + `</sheets></workbook>`
	parts[relationsPart] = `<Relationships ` + packageSpace + `>` + relations + `</Relationships>`
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range parts {
		part, err := archive.Create(strings.ReplaceAll(name, "/", `\`))
		check(t, err)
		_, err = io.WriteString(part, content)
		check(t, err)
	}
	check(t, archive.Close())
	return file.Bytes()
}

func readBook(t *testing.T, book []byte, sheet, usual string) string {
	table, err := Workbook(opened(t, book), sheet, usual)
	if err != nil {
		return err.Error()
	}
	return shown(table, table.WidthBelow(0))
}

func rowOf(number int) string { return fmt.Sprintf(`<row><c><v>%d</v></c></row>`, number) }

func TestCellsOfASheet(t *testing.T) {
	for rows, want := range map[string]string{
		`<row><c s="1"><v>9195</v></c><c r="C1" s="" t="s"><v>0</v></c></row>`:                 "1925-03-04||rain",
		`<row><c t="inlineStr"><is><t><![CDATA[<row> & <c r="?">]]></t></is></c></row>`:        `<row> & <c r="?">`,
		`<row><c><v>1</v></c><c><f>A1</f><v/></c><c t="str"><f>""</f><v></v></c></row>`:        "1||\nformulas without a stored value count as empty: 1, from B1 on; ...",
		`<row><c t="s"><v>1</v></c><c><v>1</v></c></row>`:                                      "in: the workbook is damaged: it lacks the text of some cells",
		rowOf(1) + `<row><c t="str"><v>a & b</v></c></row>` + rowOf(3):                         "in:3: the sheet is damaged at or just before this row",
		rowOf(1) + `<row><c t="str"><v>a & b</v></c></row>`:                                    `in: the sheet "a": XML syntax error...`,
		rowOf(1) + `<row r="5"><c r="A5"><v>5</v></c></row><row r="9"><c r="B9" s="1"/></row>`: "1\n5",
	} {
		expect(t, readBook(t, bookOf(t, testSheet{`name="a"`, rows}), "", ""), want)
	}
}

func TestTheSurveyEndsWithTheCells(t *testing.T) {
	found, err := surveyOf([]byte(`<worksheet><sheetData/><from><xdr:row>7</xdr:row></from></worksheet>`))
	check(t, err)
	expect(t, fmt.Sprint(found.rows), "0")
}

func TestChoosingASheet(t *testing.T) {
	const long = "Answers to the survey of 2024/25, by town"
	book := bookOf(t, testSheet{`name="Secret" state="hidden"`, rowOf(1)}, testSheet{`name="Empty"`, ""},
		testSheet{`name="` + long + `"`, rowOf(3)}, testSheet{`name='R&amp;D'`, rowOf(4)}, testSheet{`name="1"`, rowOf(5)})
	for _, c := range []struct{ sheet, usual, want string }{
		{"", "", `3` + "\n" + `only the sheet "` + long + `" is read, and not "R&D" or later ones; --sheet picks one`},
		{"r&d", "", "4"}, {"3", "", "4"}, {"1", "", "5"}, {"Secret", "", "1"},
		{"", "R&D", "4"}, {"", "Gone", "3\n..."},
		{"5", "", `in: there is no sheet "5" for --sheet; there are ["Empty" "` + long + `" "R&D" "1"]`},
	} {
		expect(t, readBook(t, book, c.sheet, c.usual), c.want)
	}
}

func TestALargeSheetNeedsNoTemporaryFile(t *testing.T) {
	const librarysLimit = 16 << 20
	s := opened(t, bookOf(t, testSheet{`name="a"`, rowOf(1) + strings.Repeat(" ", librarysLimit) + rowOf(2)}))
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	table, err := Workbook(s, "", "")
	check(t, err)
	left, err := os.ReadDir(temporary)
	expect(t, fmt.Sprint(left, err, shown(table, 1)), "[] <nil>1\n2")
}

// FuzzSheet changes a sheet's rows, which the checksums of a workbook keep other fuzzers from doing.
func FuzzSheet(f *testing.F) {
	f.Add(`<row r="2"><c r="B2" s="1"><v>9195</v></c><c s="" t="s"><v>0</v></c><c><f>A1</f></c></row><!-- a -->`)
	f.Add(`<x:row><x:c t="inlineStr"><is><t><![CDATA[<c>]]></t></is></x:c></x:row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if got := readBook(t, bookOf(t, testSheet{`name="a"`, rows}), "", ""); strings.Contains(got, "runtime error") && !strings.Contains(rows, "runtime") {
			t.Errorf("a panic was caught: %s", got)
		}
	})
}
