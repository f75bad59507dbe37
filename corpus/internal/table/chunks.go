package table

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unsafe"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// chunk is whole lines of a file.
type chunk struct {
	text string
	line int64 // the number of the first
}

// clone returns a copy that lies in no block's memory.
func (c chunk) clone() chunk { return chunk{strings.Clone(c.text), c.line} }

// chunks is the text of a delimited file that is not yet used. A chunk ends where a row is likely to.
type chunks struct {
	source    *source.Source // nil if there is only the queue
	separator string
	queue     []chunk
	tail      []byte // the lines that were cut off the last chunk
	ending    error  // comes after all the text
}

// read returns the next chunk of the file, in some room. It is empty only at the end.
func (c *chunks) read(room []byte) (next chunk, used []byte) {
	line := c.source.Line - int64(bytes.Count(c.tail, []byte{'\n'})) + 1
	used = append(room, c.tail...)
	if c.ending == nil {
		used, c.ending = c.source.AppendLines(used, source.BlockRecords)
	}
	end := len(used)
	if c.ending == nil {
		end = likelyEnd(used, c.separator)
	}
	c.tail = append(c.tail[:0], used[end:]...)
	return chunk{unsafe.String(unsafe.SliceData(used), end), line}, used
}

// has reports whether the queue has a chunk at some place, and reads on if that takes it.
func (c *chunks) has(at int) bool {
	for at >= len(c.queue) && c.source != nil && c.ending == nil {
		if next, _ := c.read(nil); next.text != "" {
			c.queue = append(c.queue, next)
		}
	}
	return at < len(c.queue)
}

// take removes the next chunk for a block, and reports whether that has anything to pass on.
func (c *chunks) take(b *source.Block) (next chunk, more bool) {
	if len(c.queue) > 0 {
		next = c.queue[0]
		c.queue[0] = chunk{}
		c.queue = c.queue[1:]
	} else {
		next, b.Text = c.read(b.Text)
	}
	b.Done = c.source.Done()
	return next, next.text != "" || b.End(c.ending)
}

// putBack returns some chunks to the front of the queue.
func (c *chunks) putBack(taken []chunk) {
	slices.SortFunc(taken, func(a, b chunk) int { return cmp.Compare(a.line, b.line) })
	c.queue = append(taken, c.queue...)
}

// dropLine removes the first line, which has the given length with its end.
func (c *chunks) dropLine(length int) {
	first := &c.queue[0]
	first.text = first.text[length:]
	first.line++
	if first.text == "" {
		c.queue = c.queue[1:]
	}
}

// likelyEnd returns the length of some lines without any last row that seems to go on after them.
// A wrong guess only costs time.
func likelyEnd(lines []byte, separator string) int {
	if bytes.IndexByte(lines, '"') < 0 {
		return len(lines)
	}
	end := len(lines)
	for rest := lines; len(rest) > 0; {
		last := bytes.LastIndexByte(rest, '"')
		if last < 0 {
			break
		}
		before, after := bytes.TrimRight(rest[:last], `"`), lines[last+1:]
		rest = before
		if (last-len(before))%2 == 1 || bytes.HasSuffix(before, []byte{'\\'}) { // These quotes are escaped.
			continue
		}
		lineStart := bytes.LastIndexByte(before, '\n') + 1
		endsField := bytes.HasPrefix(after, []byte(separator)) || after[0] == '\r' || after[0] == '\n'
		opensField := bytes.HasSuffix(bytes.TrimRight(before, " "), []byte(separator)) || lineStart == len(before) && !endsField
		if !opensField {
			break
		}
		end, rest = lineStart, lines[:lineStart]
	}
	if 2*end < len(lines) { // The tail must not grow from chunk to chunk.
		return len(lines)
	}
	return end
}
