package corpus

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
)

// These write the binary formats for the tests. Writing to memory cannot fail.

func zipped(f files) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range f {
		w, _ := archive.Create(name)
		_, _ = io.WriteString(w, content)
	}
	_ = archive.Close()
	return file.String()
}

func tarred(f files) string {
	var file bytes.Buffer
	archive := tar.NewWriter(&file)
	for name, content := range f {
		_ = archive.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))})
		_, _ = io.WriteString(archive, content)
	}
	_ = archive.Close()
	return file.String()
}

func workbook(rows ...[]string) string {
	book := excelize.NewFile()
	for i, row := range rows {
		_ = book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row)
	}
	file, _ := book.WriteToBuffer()
	return file.String()
}

type post struct {
	ID   int64    `parquet:"id"`
	Text *string  `parquet:"text,optional"`
	Tags []string `parquet:"tags,list"`
}

type sparse struct {
	Indices []int32   `parquet:"indices,list"`
	Values  []float32 `parquet:"values,list"`
}

type point struct {
	ID     int64  `parquet:"id"`
	Vector sparse `parquet:"vector"`
}

func parquetOf[T post | point](posts ...T) string {
	var file bytes.Buffer
	_ = parquet.Write(&file, posts, parquet.MaxRowsPerRowGroup(2))
	return file.String()
}

func littleEndian[T int64 | int32 | uint16 | float32 | float64](values ...T) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(data)
}

func npy(kind, order, shape, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", kind, order, shape)
	return "\x93NUMPY\x01\x00" + littleEndian(uint16(len(header))) + header + data
}
