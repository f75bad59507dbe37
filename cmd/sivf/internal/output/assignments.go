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

// Result is what was found for a row.
type Result struct {
	Number       int64
	ID           *string // nil if it goes by its number
	Clusters     []int32 // best first; -1 for an empty row
	Similarities []float32
	Novelty      float32
}

func (r Result) appendID(line []byte, quote func(string) string) []byte {
	if r.ID == nil {
		return strconv.AppendInt(line, r.Number, 10)
	}
	return append(line, quote(*r.ID)...)
}

// appendPair appends the n'th best cluster and its similarity, each after some text.
func (r Result) appendPair(line []byte, n int, before, between string) []byte {
	line = strconv.AppendInt(append(line, before...), int64(r.Clusters[n]), 10)
	return appendShare(append(line, between...), r.Similarities[n])
}

func appendShare(line []byte, share float32) []byte {
	return strconv.AppendFloat(line, float64(share), 'g', -1, 32)
}

// Assignments writes a line for each row. Flush reports the first error.
type Assignments struct {
	*bufio.Writer
	style   Style
	novelty bool
}

// NewAssignments starts a file of each row's top best clusters, and perhaps its novelty.
func NewAssignments(out io.Writer, style Style, top int, novelty bool) *Assignments {
	a := &Assignments{bufio.NewWriterSize(out, 1<<16), style, novelty}
	if style == CSV {
		header := "id,cluster,similarity"
		for n := 2; n <= top; n++ {
			header += fmt.Sprintf(",cluster_%d,similarity_%d", n, n)
		}
		if novelty {
			header += ",novelty"
		}
		_, _ = a.WriteString(header + "\n")
	}
	return a
}

// AppendRow appends a row's line. Workers may call it at once.
func (a *Assignments) AppendRow(line []byte, r Result) []byte {
	switch a.style {
	case Labels:
		line = strconv.AppendInt(line, int64(r.Clusters[0]), 10)
	case CSV:
		line = r.appendID(line, cell)
		for n := range r.Clusters {
			line = r.appendPair(line, n, ",", ",")
		}
		if a.novelty {
			line = appendShare(append(line, ','), r.Novelty)
		}
	case JSONLines:
		line = a.appendObject(line, r)
	}
	return append(line, '\n')
}

func (a *Assignments) appendObject(line []byte, r Result) []byte {
	line = r.appendID(append(line, `{"id":`...), jsonString)
	line = r.appendPair(line, 0, `,"cluster":`, `,"similarity":`)
	if len(r.Clusters) > 1 {
		line = append(line, `,"top":[`...)
		for n := range r.Clusters {
			line = append(r.appendPair(line, n, `{"cluster":`, `,"similarity":`), "},"...)
		}
		line[len(line)-1] = ']'
	}
	if a.novelty {
		line = appendShare(append(line, `,"novelty":`...), r.Novelty)
	}
	return append(line, '}')
}
