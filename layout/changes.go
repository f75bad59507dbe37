package layout

import (
	"errors"
	"math"

	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/raw"
)

// Groups is the number of groups in a Changes: a rise and a fall for each fill a cache line.
const Groups = raw.Groups

// Changes holds, for each term and each of [Groups] groups of vectors, the largest
// rise and the largest fall of a value in the group. Terms share lines as in [Maxima].
type Changes struct {
	raw raw.Changes // first, for package kernels
}

// NewChanges returns a table of no change. lines is a power of two from 2 to 65,536.
func NewChanges(lines int) (*Changes, error) {
	if err := checkLines(lines); err != nil {
		return nil, err
	}
	return &Changes{raw.Changes{Lines: machine.Aligned[[Lanes]uint32](lines)}}, nil
}

// Reset sets every rise and fall to the magnitude of least, so that changes up
// to that size need not be entered.
func (c *Changes) Reset(least float32) {
	var line [Lanes]uint32
	for lane := range line {
		line[lane] = math.Float32bits(least) & math.MaxInt32
	}
	for at := range c.raw.Lines {
		c.raw.Lines[at] = line
	}
}

// Enter makes a group cover a change of one of its vectors: the new values minus
// the old. With signed, each counts as both a rise and a fall, as it must for rows
// that have negative values.
func (c *Changes) Enter(group int, change Vector, signed bool) error {
	lines := c.raw.Lines
	if group < 0 || group >= Groups || len(change.Terms) != len(change.Values) || len(lines) == 0 {
		return errors.New("layout: Enter needs a table from NewChanges, a group below 8, and one value for each term")
	}
	own := uint32(len(lines) / 2)
	for h, term := range change.Terms {
		bits := math.Float32bits(change.Values[h])
		line, lane := &lines[raw.Line(term, own)], (uint32(group)+bits>>31*Groups)%Lanes
		line[lane] = max(line[lane], bits&math.MaxInt32)
		if signed {
			line[lane^Groups] = max(line[lane^Groups], line[lane])
		}
	}
	return nil
}

// Merge raises c to cover another table of the same size, so that goroutines can
// fill one table by way of their own. It does the part'th of parts equal runs of
// lines, and different parts may be merged at once.
func (c *Changes) Merge(other *Changes, part, parts int) error {
	if other == nil || len(other.raw.Lines) != len(c.raw.Lines) || part < 0 || part >= parts || parts > math.MaxInt16 {
		return errors.New("layout: Merge needs tables of one size, and a part from 0 to below parts")
	}
	for at := len(c.raw.Lines) * part / parts; at < len(c.raw.Lines)*(part+1)/parts; at++ {
		mine := &c.raw.Lines[at]
		for lane, theirs := range &other.raw.Lines[at] {
			mine[lane] = max(mine[lane], theirs)
		}
	}
	return nil
}
