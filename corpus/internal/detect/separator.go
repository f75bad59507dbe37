package detect

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
)

// trial is the start of a file, read with one separator.
type trial struct {
	separator string
	header
}

// rank orders trials. A named column counts most, then rows that fit, then width.
func (t trial) rank() int {
	const fits, named = 1 << 24, 1 << 25
	rank := len(t.names())
	if rank > 1 && t.fitsRows() {
		rank += fits
	}
	if t.named {
		rank += named
	}
	return rank
}

// bestTrial tries each separator on the start of a file. On a tie, the first wins.
func bestTrial(head []byte, preferTabs bool, o Options) (best trial) {
	separators := []string{",", ";", "\t", "|"}
	if preferTabs {
		separators = []string{"\t", ",", ";", "|"}
	}
	lines := firstLines(head)
	if isSpaced(lines, o.Format) {
		separators = append(separators, " ")
	}
	if len(lines) > 0 && !slices.ContainsFunc(lines, func(line []byte) bool { return !bytes.Contains(line, []byte("::")) }) {
		separators = append(separators, "::")
	}
	if declared := table.DeclaredSeparator(head); declared != "" {
		separators = []string{declared}
	}
	for i, separator := range separators {
		t := trial{separator, findHeader(table.Delimited(source.Of(head), separator).Sample, o)}
		if i == 0 || t.rank() > best.rank() {
			best = t
		}
	}
	return best
}

// quotedNames is a header as R's write.table has it by default.
var quotedNames = regexp.MustCompile(`^"[^"]*"( "[^"]*")+$`)

// isSpaced reports whether blanks may be the separator. In text they hardly ever are.
func isSpaced(lines [][]byte, given Format) bool {
	if len(lines) == 0 || bytes.ContainsAny(lines[len(lines)-1], ",;\t") && !quotedNames.Match(lines[0]) {
		return false
	}
	return given == Dense || given == Triplets || quotedNames.Match(lines[0]) || len(lines) > 1 && numeric(lines[1:])
}

// holdsTable reports whether content that could be lines of prose is evidently a table.
func holdsTable(head []byte, o Options) bool {
	t := bestTrial(head, false, o)
	names := t.names()
	if len(names) < 2 || len(t.above()) > 0 || !t.hasNames() || slices.ContainsFunc(names, func(name string) bool { return len(name) > 24 }) {
		return false
	}
	// People put a blank after a comma, and programs do not.
	tight := t.separator == " " || !bytes.Contains(firstLines(head)[0], []byte(t.separator+" "))
	if !t.named {
		return len(t.below()) > 1 && t.fitsRows() && (t.standsOut() && (tight || areShortNames(names)) || tight && t.namesProse())
	}
	if tight && (t.standsOut() || t.separator == "\t" || Find(names, "text") >= 0 || Find(names, o.ModelColumns...) >= 0) {
		return true
	}
	prose := t.profiles()[Find(names, o.wantedNames()...)]
	return t.fitsRows() && (t.standsOut() || prose.isProse() && (tight || prose.meanWords() >= 3))
}

func holdsNumericTable(head []byte) bool {
	t := bestTrial(head, false, Options{})
	return len(t.names()) > 1 && len(t.above()) == 0 && t.fitsRows()
}

// mayBeTable reports whether the first lines all have the same number of some separator.
func mayBeTable(head []byte) bool {
	lines := bytes.SplitN(head, []byte{'\n'}, 9)
	return len(lines) == 9 && slices.ContainsFunc([]string{",", ";", "\t", "::"}, func(separator string) bool {
		n := bytes.Count(lines[0], []byte(separator))
		return n > 0 && !slices.ContainsFunc(lines[:8], func(line []byte) bool { return bytes.Count(line, []byte(separator)) != n })
	})
}
