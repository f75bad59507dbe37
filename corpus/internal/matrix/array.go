package matrix

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

var (
	npyType  = regexp.MustCompile(`['"]descr['"]:\s*['"]([<>|=])([biufSU])(\d{1,2})['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]:\s*True`)
	npyShape = regexp.MustCompile(`['"]shape['"]:\s*\(([\d,L ]*)\)`)
)

// array streams the elements of a .npy file, so that nothing is allocated on
// its header's word. After an error, elements are zero and err stays.
type array struct {
	name     string
	in       *bufio.Reader
	kind     byte
	size     int
	big      bool
	shape    []uint64
	byColumn bool // in Fortran's order
	length   uint64
	err      error
}

func openArray(archive *zip.Reader, name string) *array {
	a := &array{name: name + ".npy", size: 1}
	file, err := archive.Open(a.name)
	if err != nil {
		a.err = fmt.Errorf("cannot open %s: this is not a sparse matrix from scipy.sparse.save_npz", a.name)
		return a
	}
	a.in = bufio.NewReaderSize(file, 1<<16)
	a.fail(a.readHeader())
	return a
}

func (a *array) fail(err error) {
	if a.err == nil && err != nil {
		a.err = fmt.Errorf("%s: %w", a.name, err)
	}
}

func (a *array) readHeader() error {
	start := make([]byte, 12)
	if _, err := io.ReadFull(a.in, start[:10]); err != nil || string(start[:6]) != npyMagic {
		return errors.New("not a NumPy array")
	}
	if start[6] > 1 {
		_, _ = io.ReadFull(a.in, start[10:]) // A short file fails below.
	}
	header, err := io.ReadAll(io.LimitReader(a.in, min(int64(binary.LittleEndian.Uint32(start[8:])), 1<<16)))
	if err != nil {
		return err
	}
	kind, shape := npyType.FindSubmatch(header), npyShape.FindSubmatch(header)
	if kind == nil || shape == nil {
		return fmt.Errorf("the elements are not real numbers: the header is %s", quote(header))
	}
	a.big, a.kind, a.length = kind[1][0] == '>', kind[2][0], 1
	a.byColumn = npyOrder.Match(header)
	a.size, _ = strconv.Atoi(string(kind[3]))
	if a.kind != 'S' && a.kind != 'U' && (!slices.Contains([]int{1, 2, 4, 8}, a.size) || a.kind == 'f' && a.size < 2) {
		return fmt.Errorf("elements of type %c%d are not read; save as float32 or float64", a.kind, a.size)
	}
	for _, axis := range strings.FieldsFunc(string(shape[1]), func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.ParseUint(axis, 10, 62)
		if err != nil || n > 0 && a.length > math.MaxInt64/n {
			return errors.New("the shape is too large")
		}
		a.shape, a.length = append(a.shape, n), a.length*n
	}
	return nil
}

func (a *array) next() (bits uint64) {
	if a.err != nil {
		return 0
	}
	raw, err := a.in.Peek(a.size)
	if errors.Is(err, io.EOF) || a.kind == 'S' || a.kind == 'U' {
		err = errors.New("fewer numbers than the matrix needs")
	}
	a.fail(err)
	if err != nil {
		return 0
	}
	for i := range raw {
		if a.big {
			bits = bits<<8 | uint64(raw[i])
		} else {
			bits |= uint64(raw[i]) << (8 * i)
		}
	}
	_, _ = a.in.Discard(a.size) // They are in the buffer.
	if a.kind == 'i' {
		bits = uint64(int64(bits<<(64-8*a.size)) >> (64 - 8*a.size))
	}
	return bits
}

// index returns the next element, which must be an integer below limit.
func (a *array) index(limit uint64) uint64 {
	index := a.next()
	if a.kind == 'f' || index >= limit {
		a.fail(fmt.Errorf("the element %d is not an index below %d", int64(index), limit))
		return 0
	}
	return index
}

func (a *array) value() float32 {
	bits := a.next()
	wide := float64(bits)
	switch {
	case a.kind == 'i':
		wide = float64(int64(bits))
	case a.kind == 'f' && a.size == 2:
		wide = Half(uint16(bits))
	case a.kind == 'f' && a.size == 4:
		wide = float64(math.Float32frombits(uint32(bits)))
	case a.kind == 'f':
		wide = math.Float64frombits(bits)
	}
	v, err := narrowed(wide)
	a.fail(err)
	return v
}

// atHand returns the bytes of up to n next elements, if they are little-endian and of one of some kinds.
// Whoever uses some of them discards the elements that it has used.
func (a *array) atHand(n int, kinds string) []byte {
	if a.err != nil || a.big || a.size < 4 || !strings.Contains(kinds, string(a.kind)) {
		return nil
	}
	if a.in.Buffered() < a.size {
		_, err := a.in.Peek(a.size)
		if !errors.Is(err, io.EOF) { // next has the words for that.
			a.fail(err)
		}
	}
	raw, _ := a.in.Peek(min(n, a.in.Buffered()/a.size) * a.size) // They are in the buffer.
	return raw
}

// readIndices is index for many elements. It returns how many were read before any error.
func (a *array) readIndices(out []uint64, limit uint64) (n int) {
	for n < len(out) {
		raw, before := a.atHand(len(out)-n, "i"), n
		for ; len(raw) > 0; raw = raw[a.size:] {
			index := uint64(int32(binary.LittleEndian.Uint32(raw)))
			if a.size == 8 {
				index = binary.LittleEndian.Uint64(raw)
			}
			if index >= limit {
				break
			}
			out[n] = index
			n++
		}
		if n > before {
			_, _ = a.in.Discard((n - before) * a.size)
			continue
		}
		out[n] = a.index(limit)
		if a.err != nil {
			break
		}
		n++
	}
	return n
}

// readValues is value for many elements. It returns how many were read before any error.
func (a *array) readValues(out []float32) (n int) {
	for n < len(out) {
		raw, before := a.atHand(len(out)-n, "f"), n
		for ; len(raw) > 0; raw = raw[a.size:] {
			value := math.Float32frombits(binary.LittleEndian.Uint32(raw))
			if a.size == 8 {
				value = float32(math.Float64frombits(binary.LittleEndian.Uint64(raw)))
			}
			if !(math.Abs(float64(value)) < math.MaxFloat32) {
				break
			}
			out[n] = value
			n++
		}
		if n > before {
			_, _ = a.in.Discard((n - before) * a.size)
			continue
		}
		out[n] = a.value()
		if a.err != nil {
			break
		}
		n++
	}
	return n
}

// Half converts a float16: a sign, five bits of exponent and ten of fraction.
func Half(bits uint16) float64 {
	exponent, fraction, sign := int(bits>>10&31), float64(bits&1023), 1-2*float64(bits>>15)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return sign * math.Inf(1) // or NaN, which is refused just the same
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// text returns an ASCII string of either of NumPy's kinds.
func (a *array) text() string {
	if a.err != nil {
		return ""
	}
	raw, err := io.ReadAll(io.LimitReader(a.in, 64))
	a.fail(err)
	return strings.ReplaceAll(string(raw), "\x00", "")
}

// finish reads to the end, which is when the archive's checksum is tested.
func (a *array) finish() error {
	if a.err == nil {
		_, err := io.Copy(io.Discard, a.in)
		a.fail(err)
	}
	return a.err
}

func writeArray[T int64 | float32 | byte](archive *zip.Writer, name, kind, shape string, values []T) error {
	w, err := archive.Create(name + ".npy")
	if err != nil {
		return err
	}
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", kind, shape))
	_, err = w.Write(append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))), header...))
	for part := range slices.Chunk(values, 1<<14) {
		if err == nil {
			err = binary.Write(w, binary.LittleEndian, part)
		}
	}
	return err
}
