package corpus

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"

	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/store"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// readDataset leaves the values as they are, unless the options name a weighting.
func readDataset(t *testing.T, o Options, paths ...string) (*store.Dataset, error) {
	o.Weighting = cmp.Or(o.Weighting, "none")
	c, err := Read(t.Context(), o, paths...)
	if err != nil {
		return nil, err
	}
	return c.dataset(), nil
}

// read returns the rows of some content as "name:value" lists between bars, or the error.
func read(t *testing.T, content string, o Options) string {
	t.Helper()
	rows, _ := readFiles(t, files{"in": content}, o, "in")
	return rows
}

// files are contents by their paths.
type files map[string]string

func (f files) write(t *testing.T) (folder string) {
	folder = t.TempDir()
	for name, content := range f {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o700))
		check(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	return folder
}

// readFiles is read for a path among files. It also returns all that the user would be told.
func readFiles(t *testing.T, f files, o Options, path string) (rows, told string) {
	t.Helper()
	folder := f.write(t) + string(filepath.Separator)
	o.Threads, o.Weighting, o.Warn = 2, cmp.Or(o.Weighting, "none"), func(warning string) { told += warning + "\n" }
	c, err := Read(t.Context(), o, folder+path)
	if err != nil {
		return strings.ReplaceAll(err.Error(), folder, ""), ""
	}
	check(t, c.dataset().Matrix.Check())
	return strings.Join(describe(c.dataset()), "|"), strings.ReplaceAll(told, folder, "") + c.Info().Reading
}

func describe(d *store.Dataset) (rows []string) {
	m, _ := d.Weighed(1)
	for i := range m.Rows() {
		row := d.IDs.At(i)
		if number := d.Number(d.First + int64(i)); number != d.First+int64(i) {
			row = fmt.Sprint("#", number)
		}
		cols, values := m.Row(i)
		for h, col := range cols {
			label := fmt.Sprint(d.Space.ID(col))
			if d.Space.Words != nil {
				label = d.Space.Name(col)
			}
			row += fmt.Sprintf(" %s:%g", label, values[h])
		}
		rows = append(rows, strings.TrimSpace(row))
	}
	return rows
}

const (
	market   = "%%MatrixMarket matrix "
	smallOne = "0:1 2:2.5||1:-3"
	twoTexts = "apple:1 red:2|café:1 car:1"
)

func smallNPZ() string {
	var file bytes.Buffer
	m := &csr.Matrix{Cols: 3, Offsets: []int64{0, 2, 2, 3}, Indices: []int32{0, 2, 1}, Values: []float32{1, 2.5, -3}}
	_ = matrix.WriteNPZ(&file, m, func(col int32) uint64 { return uint64(col) }, 3)
	return file.String()
}

var withID = Options{Columns: []string{"words"}, IDColumn: "id"}

var samples = []struct {
	content string
	o       Options
	want    string
}{
	{"# note\n1,2 qid:7 3:2.5 1:1 # more\n\n-1\n 2:-1 2:-2 3:0\n", Options{}, smallOne},
	{"0 0:1 2:25e-1\n0\n0 1:-3", Options{}, smallOne},
	{"0 1:1\n", Options{IndexBase: "0"}, "1:1"},
	{"0 18446744073709551615:2 5000000:1 7:3\n", Options{}, "7:3 5000000:1 18446744073709551615:2"},
	{"0 1:1\n0 3:-3\n0 1:2.5\n", Options{Transpose: true}, smallOne},
	{market + "coordinate real general\n% note\n3 3 3\n3 2 -3\n1 3 .25D1\n\n1 1 1\n", Options{}, smallOne},
	{market + "coordinate real general\n3 3 9\n2 3 -3\n3 1 2.5\n1 1 1\n", Options{Transpose: true, IgnoreCount: true}, smallOne},
	{market + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", Options{}, "1:1|0:1 1:1"},
	{market + "coordinate real general\n100000000 9 1\n99999999 2 1\n", Options{}, "#99999998 1:1"},
	{market + "array real general\n3 3\n1\n0\n0\n0\n0\n-3\n2.5\n0\n0\n", Options{}, smallOne},
	{market + "array integer skew-symmetric\n2 2\n4\n", Options{}, "1:-4|0:4"},
	{"3\n3\n3\n1 1 1\n1 3 2.5\n3 2 -3\n", Options{}, smallOne},
	{"3 3 3\n1 1 3 2.5\n\n2 -3\n", Options{}, smallOne},
	{"3 3\n1 0 2.5\n0 0 0\n0 -3 0\n", Options{}, smallOne},
	{"The RED, red apple\nCafe\u0301 ｃａｒ\n", Options{}, twoTexts},
	{"Straße a\n\n東京都 co\u00adop 猫\n", Options{}, "strasse:1||coop:1 京都:1 東京:1 猫:1"},
	{"Internationalisation sixteen_letters_ internationalisation\n", Options{}, "internationalisation:2 sixteen_letters_:1"},
	{"aa bb cc\naa bb\naa\n", Options{MinDF: 2, MaxDF: 0.9}, "bb:1|bb:1|"},
	{"n,text\n1,\"red,\n\"\"red\"\" apple\"\n\n2,café car\n", Options{}, twoTexts},
	{"Report\n\nID;Words\na;red, apple\n;\nb;\n", withID, "a apple:1 red:1|b"},
	{"id\twords\na\t\"red apple\nb\t\"fast\ncar\"\n", withID, "a apple:1 red:1|b car:1 fast:1"},
	{"{\"id\":7,\"words\":\"caf\\u00e9\"}\n\n{\"id\":\"b\",\"words\":null}\n", withID, "7 café:1|b"},

	{"0 1:1\nspam 2:1 3:1\n", Options{}, `in:2: the label "spam" is not a number`},
	{"0 1:1\n0 2:nan\n", Options{}, "in:2: index 2: the value NaN is not finite in 32 bits; values must lie within ±3.4e38"},
	{"0 1:1,5\n", Options{}, `in:1: index 1: "1,5" is not a number: use a decimal point and no thousands separator`},
	{"0 18446744073709551616:1\n", Options{}, `in:1: "18446744073709551616:1" is not index:value with an index from 0 to 2^64-1`},
	{market + "coordinate real general\n2 2 99999999999\n1 1 1\n", Options{}, "in:2: the header declares 99999999999 entries but the file has 1; --ignore-count accepts that"},
	{market + "coordinate real general\n2 2 1\n3 1 1\n", Options{}, "in:3: the row index 3 is outside 1 to 2, the declared size"},
	{market + "coordinate real general\n2000000000 2 1\n3 1 1\n", Options{}, "in: the header declares 2000000000 rows for only 1 entries, which is past the limit on empty rows"},
	{market + "coordinate complex general\n", Options{}, `in:1: the field is "complex"; sivf reads real, integer, and pattern coordinates`},
	{market + "array real general\n9999999 9999999\n1\n", Options{}, "in:3: the file ends after 1 values, too few for a 9999999 by 9999999 array"},
	{"2 2 2\n1 1 2\n", Options{}, "in:2: the entry has no value"},
	{"id,words\n1,a,b\n", withID, "in:2: the row has 3 fields and the header 2; a field that holds ',' must be in quotes"},
	{"id,name\n1,a\n", withID, `in:1: there is no column "words" for --column; there are ["id" "name"]`},
	{"{\"text\":\"a\"}\n{\"text\":{\"n\":5}}\n", Options{}, `in:2: the field "text" is not text`},
}

func packed(content string, writer func(io.Writer) io.WriteCloser) string {
	var file bytes.Buffer
	w := writer(&file)
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return file.String()
}

func gzipped(content string) string {
	return packed(content, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
}

func TestSamplesInEveryDisguise(t *testing.T) {
	utf16 := func(s string, order unicode.Endianness, mark unicode.BOMPolicy) string {
		s, _ = unicode.UTF16(order, mark).NewEncoder().String(s)
		return s
	}
	for _, s := range samples {
		for disguise, content := range map[string]string{
			"plain": s.content, "mark": "\ufeff" + s.content, "gzip": gzipped(s.content),
			"CRLF": strings.ReplaceAll(s.content, "\n", "\r\n"), "CR": strings.ReplaceAll(s.content, "\n", "\r"),
			"UTF-16": utf16(s.content, unicode.LittleEndian, unicode.UseBOM), "unmarked": utf16(s.content, unicode.BigEndian, unicode.IgnoreBOM),
			"xz":   packed(s.content, func(w io.Writer) io.WriteCloser { z, _ := xz.NewWriter(w); return z }),
			"zstd": packed(s.content, func(w io.Writer) io.WriteCloser { z, _ := zstd.NewWriter(w); return z }),
		} {
			if got := read(t, content, s.o); got != s.want {
				t.Errorf("%q as %s:\n got %s\nwant %s", s.content, disguise, got, s.want)
			}
		}
	}
}

func TestBytesThatAreNotPlainText(t *testing.T) {
	legacy, lines := "red red apple\ncaf\xe9 car\n", strings.Repeat("0 1:1\n", 400_000)
	for _, c := range [][2]string{
		{read(t, legacy, Options{}), twoTexts},
		{read(t, "ok\n\xcf\xf0\xe8\xe2\xe5\xf2\n", Options{}), "in:2: byte 0xCF is not UTF-8; name the file's encoding"},
		{read(t, "café\ncaf\xe9\n", Options{}), "in:2: byte 0xE9 is not UTF-8"},
		{read(t, legacy, Options{Encoding: "windows-1252"}), twoTexts},
		{read(t, "aa\x00bb and so on\n", Options{}), "aa:1 bb:1"},
		{read(t, smallNPZ(), Options{}), smallOne},
		{read(t, gzipped(smallNPZ()), Options{}), smallOne},
		{read(t, smallNPZ()[:200], Options{}), "not a whole .npz"},
		{read(t, gzipped(lines)[:900], Options{}), "damaged or cut short"},
		{read(t, gzipped("a b")[:12], Options{}), "damaged or cut short"},
		{read(t, lines+"0 x\n"+lines+"0 y\n", Options{}), "in:400001: "},
		{read(t, "\x89PNG\x00\x00\x02\x03\x04\x05", Options{}), "binary data"},
		{read(t, strings.Repeat(gzipped(strings.Repeat("a", 4<<20)), 999), Options{}), "expands more than 500 times"},
	} {
		if !strings.Contains(c[0], c[1]) {
			t.Errorf("got %.200s, want %s", c[0], c[1])
		}
	}
}

func TestFolderAndVocabulary(t *testing.T) {
	folder := files{
		"b/docword.x.txt.gz": gzipped("1\n2\n1\n1 2 5\n"), "b/vocab.x.txt": "red\ngreen\n", "a.bin": "\x00\x01\x02\x03\x04", ".hidden": "secret",
	}.write(t)
	d, err := readDataset(t, Options{Threads: 2, Format: "text"}, folder)
	check(t, err)
	if got := fmt.Sprint(d.IDs.At(0), d.Matrix.Offsets, d.IDs.At(2), d.Space.Words); got != "a.bin[0 0 0 2]b/vocab.x.txt[green red]" {
		t.Errorf("the folder gave %s", got)
	}
	d, err = readDataset(t, Options{Threads: 1, Weighting: "auto"}, filepath.Join(folder, "b/docword.x.txt.gz"))
	if check(t, err); d.Space.Name(0) != "green" || d.Public().Values[0] != float32(1+math.Log(5)) {
		t.Errorf("the UCI file gave %q and %v", d.Space.Words, d.Matrix.Values)
	}
}

func TestPublicSampleFiles(t *testing.T) {
	if os.Getenv("SIVF_SHARED") == "" {
		t.Skip("SIVF_SHARED does not name the folder of shared material")
	}
	folder := filepath.Join(os.Getenv("SIVF_SHARED"), "formats")
	table, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	check(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		want := strings.Split(line, "\t")
		path := filepath.Join(folder, want[0])
		d, err := readDataset(t, Options{Threads: 2}, path)
		if want[5] == "ok" && err != nil && strings.Contains(err.Error(), "--ignore-count") {
			d, err = readDataset(t, Options{Threads: 2, IgnoreCount: true}, path)
		}
		if want[5] != "ok" {
			if want[5] != "companion" && (err == nil || !strings.HasPrefix(err.Error(), path+":")) {
				t.Errorf("%s is %s, but the error is %v", want[0], want[5], err)
			}
			continue
		}
		check(t, err)
		sum, size := 0.0, 0.0
		for _, v := range d.Matrix.Values {
			sum, size = sum+float64(v), size+math.Abs(float64(v))
		}
		wantSum, _ := strconv.ParseFloat(want[4], 64)
		if got := fmt.Sprint(d.Rows, d.Space.Width, len(d.Matrix.Values)); got != strings.Join(want[1:4], " ") || math.Abs(sum-wantSum) > 1e-7*size {
			t.Errorf("%s: got %s and the sum %v, want %v", want[0], got, sum, want[1:5])
		}
	}
}
