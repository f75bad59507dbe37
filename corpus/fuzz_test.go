package corpus

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// FuzzRead relies on readFiles, which fails the test on a panic or an invalid matrix.
func FuzzRead(f *testing.F) {
	for _, s := range samples {
		f.Add(s.content, uint8(0), uint8(0))
	}
	for _, in := range inputs {
		if content, isFile := in.files[in.path]; isFile && len(content) < 2048 {
			f.Add(content, uint8(slices.Index(Formats(), in.o.Format)+1), uint8(0))
		}
	}
	f.Add(smallNPZ(), uint8(0), uint8(0))
	f.Add("C++ won't <br><script> http://a.b/c ארה\"ב 비 スマホを เติมเงิน\n12:00:01 a1\n", uint8(0), uint8(64))
	f.Add("From: a\nSubject: =?koi8-r?q?=C4?=\nContent-Type: multipart/mixed; boundary=x\n\n--x\n\nrain\n-- \nA\n--x--\n", uint8(0), uint8(64))
	formats := append([]string{""}, Formats()...)
	f.Fuzz(func(t *testing.T, content string, format, flags uint8) {
		o := Options{Format: formats[int(format)%len(formats)], Transpose: flags&1 != 0, IgnoreCount: flags&2 != 0, NoHeader: flags&4 != 0}
		if flags&8 != 0 {
			o.Columns, o.IDColumn = withID.Columns, withID.IDColumn
		}
		if flags&16 != 0 {
			o.Weighting = "tfidf"
		}
		if flags&32 != 0 {
			o.Stem = "english"
		}
		if flags&64 != 0 {
			o.Language = "auto"
			words.FromMail([]byte(content))
		}
		read(t, content, o)
	})
}

// FuzzTable writes cells as encoding/csv quotes them, and wants them back.
func FuzzTable(f *testing.F) {
	f.Add("a \"b\", c", "d\ne", `f\`)
	f.Fuzz(func(t *testing.T, a, b, c string) {
		rows := [][]string{{"1", a, "x"}, {"2", b, "y"}, {"3", c, "z"}}
		if all := a + b + c; !utf8.ValidString(a) || !utf8.ValidString(b) || !utf8.ValidString(c) || strings.ContainsAny(all, "\r\x00") {
			t.Skip("the reader mends encodings and line ends")
		}
		var file strings.Builder
		check(t, csv.NewWriter(&file).WriteAll(append([][]string{{"id", "text", "tag"}}, rows...)))
		_, got, err := ReadTable(fileWith(t, "a.csv", file.String()), "")
		if err != nil || !reflect.DeepEqual(got, rows) {
			t.Errorf("%q gave %q, %v", file.String(), got, err)
		}
	})
}

// FuzzArray changes the arrays of an .npz, which its checksums keep FuzzRead from doing.
func FuzzArray(f *testing.F) {
	seed, err := zip.NewReader(strings.NewReader(smallNPZ()), int64(len(smallNPZ())))
	check(f, err)
	var arrays []string
	for _, member := range seed.File {
		in, err := member.Open()
		check(f, err)
		content, err := io.ReadAll(in)
		check(f, err)
		arrays = append(arrays, string(content))
	}
	f.Add(arrays[0], arrays[1], arrays[2], arrays[3], arrays[4])
	f.Add(arrays[0], arrays[1], strings.Replace(arrays[2], "csr", "coo", 1), arrays[3], arrays[4])
	f.Fuzz(func(t *testing.T, indices, indptr, format, shape, data string) {
		var file bytes.Buffer
		archive := zip.NewWriter(&file)
		for name, content := range map[string]string{
			"indices": indices, "col": indices, "indptr": indptr, "row": indptr, "format": format, "shape": shape, "data": data,
		} {
			w, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy"})
			check(t, err)
			_, _ = io.WriteString(w, content)
		}
		check(t, archive.Close())
		read(t, file.String(), Options{})
	})
}
