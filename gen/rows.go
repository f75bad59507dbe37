package main

import "github.com/sivf-go/kmeans/gen/isa"

const (
	// rowsAhead is how far the prefetch runs in front: rows lie anywhere in memory.
	rowsAhead = 8
	// rowLines is how much of a row is prefetched then.
	rowLines = 5
	// linesAhead is how far it runs in front within a longer row.
	linesAhead = 12
	// lineEntries is the number of terms, or of values, in a line.
	lineEntries = lineBytes / 4
)

// rows is the loop of a kernel over n spans of terms and values. It begins at the
// label "row", and n is positive.
type rows struct {
	generator
	spans, n, terms, values isa.Word
}

func (g generator) rows() rows {
	return rows{g, g.Param("spans"), g.Param("n"), g.Param("terms"), g.Param("values")}
}

func (r rows) fetchEntry(h isa.Word, bytesOn int) {
	r.Prefetch(entry(r.terms, h).Offset(bytesOn))
	r.Prefetch(entry(r.values, h).Offset(bytesOn))
}

// fetchRow prefetches the first lines of a later row, or jumps if there is none.
// A shorter row has its last line fetched again, which costs less than a branch.
func (r rows) fetchRow(ahead int, ifNone string) {
	r.JumpIf(r.n, isa.AtMost, isa.Number(ahead), ifNone)
	span := at(r.spans).Offset(ahead * spanBytes)
	h, last := r.Load(8, span), r.Load(8, span.Offset(spanEnd))
	r.Add(isa.Number(-1), last)
	for line := range rowLines {
		if line > 0 {
			r.Add(isa.Number(lineEntries), h)
			r.Limit(last, h)
		}
		r.fetchEntry(h, 0)
	}
}

// fetchFirstRows prefetches the rows that fetchRowAhead will not reach.
func (r rows) fetchFirstRows() {
	for ahead := 1; ahead < rowsAhead; ahead++ {
		r.fetchRow(ahead, "row")
	}
}

func (r rows) fetchRowAhead() {
	r.fetchRow(rowsAhead, "fetched")
	r.Label("fetched")
}

// span returns the row's first entry and its length.
func (r rows) span() (start, length isa.Word) {
	start, length = r.Load(8, at(r.spans)), r.Load(8, at(r.spans).Offset(spanEnd))
	r.Subtract(start, length)
	return start, length
}

// eachTerm emits body for each entry of the row, in order. A long row goes a
// cache line at a time, and with each it prefetches a line further on: in this row
// or, near its end, in the next.
func (r rows) eachTerm(body func(term, value isa.Mem)) {
	h, last := r.Load(8, at(r.spans)), r.Load(8, at(r.spans).Offset(spanEnd))
	r.JumpIf(r.plus(h, rowLines*lineEntries), isa.AtLeast, last, "rest")
	r.Label("line")
	ahead := r.plus(h, linesAhead*lineEntries)
	r.JumpIf(ahead, isa.Below, last, "fetchLine")
	r.JumpIf(r.n, isa.Equal, isa.Number(1), "fetchLine")
	r.Subtract(last, ahead)
	r.Add(r.Load(8, at(r.spans).Offset(spanBytes)), ahead)
	r.Label("fetchLine")
	r.fetchEntry(ahead, 0)
	for j := range lineEntries {
		body(entry(r.terms, h).Offset(4*j), entry(r.values, h).Offset(4*j))
	}
	r.Add(isa.Number(lineEntries), h)
	r.JumpIf(r.plus(h, lineEntries), isa.AtMost, last, "line")

	r.Label("rest")
	r.JumpIf(h, isa.AtLeast, last, "summed")
	r.Label("term")
	body(entry(r.terms, h), entry(r.values, h))
	r.Add(isa.Number(1), h)
	r.JumpIf(h, isa.Below, last, "term")
	r.Label("summed")
}

// next advances an array with an element for each row, and ends the loop and the kernel.
func (r rows) next(array isa.Word, elementBytes int) {
	r.Add(isa.Number(elementBytes), array)
	r.Add(isa.Number(spanBytes), r.spans)
	r.CountDown(1, r.n, "row")
	r.End()
}
