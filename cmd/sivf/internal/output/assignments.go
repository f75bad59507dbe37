// Package output writes results as labels, tables and terminal text.
package output

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
)

// Style is a way to write assignments.
type Style string

// The styles.
const (
	Labels    Style = "labels" // a cluster a line
	CSV       Style = "csv"
	JSONLines Style = "jsonl"
)

// Assignments writes a line for each row. Flush reports the first error.
type Assignments struct {
	*bufio.Writer
	style Style
	top   int
}

// NewAssignments starts a file of each row's top best clusters.
func NewAssignments(out io.Writer, style Style, top int) *Assignments {
	a := &Assignments{bufio.NewWriterSize(out, 1<<16), style, top}
	if style == CSV {
		header := "id,cluster,similarity"
		for n := 2; n <= top; n++ {
			header += fmt.Sprintf(",cluster_%d,similarity_%d", n, n)
		}
		_, _ = a.WriteString(header + "\n")
	}
	return a
}

// Row writes a row, under its number if id is nil. clusters is nil for an empty row.
func (a *Assignments) Row(number int64, id *string, clusters []int32, similarities []float32) {
	line := a.AvailableBuffer()
	pair := func(n int, before, between string) {
		cluster, similarity := int32(-1), float32(0)
		if clusters != nil {
			cluster, similarity = clusters[n], similarities[n]
		}
		if line = strconv.AppendInt(append(line, before...), int64(cluster), 10); between != "" {
			line = strconv.AppendFloat(append(line, between...), float64(similarity), 'g', -1, 32)
		}
	}
	switch a.style {
	case Labels:
		pair(0, "", "")
	case CSV:
		line = appendID(line, number, id, cell)
		for n := range a.top {
			pair(n, ",", ",")
		}
	case JSONLines:
		line = appendID(append(line, `{"id":`...), number, id, jsonString)
		pair(0, `,"cluster":`, `,"similarity":`)
		for n, before := 0, `,"top":[`; a.top > 1 && n < a.top; n, before = n+1, "," {
			pair(n, before+`{"cluster":`, `,"similarity":`)
			if line = append(line, '}'); n == a.top-1 {
				line = append(line, ']')
			}
		}
		line = append(line, '}')
	}
	_, _ = a.Write(append(line, '\n'))
}

func appendID(line []byte, number int64, id *string, quote func(string) string) []byte {
	if id == nil {
		return strconv.AppendInt(line, number, 10)
	}
	return append(line, quote(*id)...)
}
