package fit

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/exact"
	"github.com/sivf-go/kmeans/layout"
)

// data is this rank's rows, ready for the kernels.
type data struct {
	rows         csr.Unit
	terms        *csr.Terms
	cols         int
	first, total int64     // this rank's first row, and the rows of all ranks
	weights      []float64 // over the heaviest; nil if all are equal
	heaviest     float64
	mass         float64 // the sum of weights on all ranks
	// one is 1.0 in the fixed point of sums, small enough that all rows
	// together stay below 2^54.
	one     float64
	threads int
	group   *comm.Group
}

// prepare checks and converts the input, and settles o.K.
func prepare(m *csr.Matrix, o *Options) (*data, error) {
	if err := comm.Agree(o.Group, o.checkData(m)); err != nil {
		return nil, err
	}
	d := &data{cols: m.Cols, heaviest: 1, threads: o.Search.Threads, group: o.Group}
	d.rows.Scale(m, o.InPlace, d.threads)
	d.first, d.total = comm.Place(d.group, d.rows.Rows())
	d.one = math.Ldexp(1, min(32, 54-bits.Len64(uint64(d.total))))
	if comm.Any(d.group, o.Weights != nil) {
		d.weights = slices.Clone(o.Weights)
		d.heaviest = slices.Max(comm.All(d.group, []float64{slices.Max(append([]float64{0}, o.Weights...))}))
		for i, w := range d.weights {
			if w > 0 {
				d.weights[i] = w / d.heaviest
			}
		}
	}
	var usable, mass int64
	for i := range d.rows.Rows() {
		if d.usable(i) {
			usable, mass = usable+1, mass+int64(d.weight(i)*d.one)
		}
	}
	totals := comm.Sum(d.group, []int64{usable, mass})
	d.mass = float64(totals[1]) / d.one
	if err := o.settleK(totals[0]); err != nil {
		return nil, err
	}
	d.terms = csr.NewTerms(m.Cols, comm.All(d.group, csr.CountColumns(&d.rows.Matrix)))
	if o.InitCentroids != nil {
		for c := range o.K {
			cols, _ := o.InitCentroids.Row(c)
			for _, col := range cols {
				d.terms.Add(col)
			}
		}
	}
	d.terms.Rename(&d.rows.Matrix, d.threads)
	return d, nil
}

func (d *data) weight(i int) float64 {
	if d.weights == nil {
		return 1
	}
	return d.weights[i]
}

// usable reports whether a row counts towards a centroid.
func (d *data) usable(i int) bool { return d.rows.Peaks[i] > 0 && d.weight(i) > 0 }

// hash is equal for rows that are equal once scaled.
func (d *data) hash(i int) (hash uint64) {
	terms, values := d.rows.Row(i)
	for h, term := range terms {
		hash = exact.Mix(hash, uint64(d.terms.Columns[term])<<32|uint64(math.Float32bits(values[h])))
	}
	return hash
}

// random is a hash of a row's number across ranks, so that a draw depends on
// neither threads nor ranks.
func (d *data) random(stream uint64, i int) uint64 {
	return exact.Mix(stream, uint64(d.first)+uint64(i))
}

// local returns the place on this rank of a row numbered across ranks.
func (d *data) local(row int64) (i int, here bool) {
	return int(row - d.first), row >= d.first && row < d.first+int64(d.rows.Rows())
}

// fetch returns copies of rows from whichever ranks hold them.
func (d *data) fetch(rows []int64) []layout.Vector {
	var message []int32
	for place, row := range rows {
		if i, here := d.local(row); here {
			terms, values := d.rows.Row(i)
			message = appendVector(append(message, int32(place)), layout.Vector{Terms: terms, Values: values})
		}
	}
	vectors := make([]layout.Vector, len(rows))
	for _, message := range comm.Share(d.group, message) {
		for len(message) > 0 {
			message = takeVector(&vectors[message[0]], message[1:])
		}
	}
	return vectors
}

// appendVector adds a vector to a message: its length, terms and values.
func appendVector(message []int32, v layout.Vector) []int32 {
	return append(append(append(message, int32(len(v.Terms))), v.Terms...), bitsOf(v.Values)...)
}

func bitsOf(values []float32) []int32 {
	return unsafe.Slice((*int32)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}

// takeVector reads a vector into v's memory and returns the rest of the message.
func takeVector(v *layout.Vector, message []int32) []int32 {
	n := int(message[0])
	v.Terms, v.Values = fitted(v.Terms, n), fitted(v.Values, n)
	copy(v.Terms, message[1:])
	copy(bitsOf(v.Values), message[1+n:])
	return message[1+2*n:]
}

// fitted returns n elements of any content, in s's memory unless that is too
// small or wastefully large.
func fitted[T int16 | int32 | float32](s []T, n int) []T {
	if n <= cap(s) && cap(s) <= n+n/6+16 {
		return s[:n]
	}
	return slices.Grow([]T(nil), n)[:n] // with the allocator's own rounding as room to grow
}
