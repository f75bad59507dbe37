package store

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"io/fs"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Format is a kind of file. Models and checkpoints share a container: eight bytes
// of magic, a version, length-prefixed sections, and a CRC-32C of all that.
// Numbers are little-endian.
type Format struct {
	Name    string
	Magic   string // eight bytes
	Version uint32 // the newest, which is written
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Number is an element of a section.
type Number interface {
	uint8 | int32 | int64 | uint64 | float32 | float64
}

// Writer writes sections. Close reports the first error.
type Writer struct {
	out *bufio.Writer
	sum hash.Hash32
	err error
}

// NewWriter starts a file.
func (f Format) NewWriter(out io.Writer) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 1<<16), sum: crc32.New(castagnoli)}
	w.write(binary.LittleEndian.AppendUint32([]byte(f.Magic), f.Version))
	return w
}

func (w *Writer) write(b []byte) {
	if w.err == nil {
		_, w.err = io.MultiWriter(w.out, w.sum).Write(b)
	}
}

// Put writes a section of numbers.
func Put[T Number](w *Writer, values []T) {
	buffer := binary.LittleEndian.AppendUint64(nil, uint64(len(values)))
	w.write(buffer)
	for part := range slices.Chunk(values, 1<<14) {
		if !cpu.IsBigEndian {
			w.write(machine.Bytes(part))
			continue
		}
		buffer, _ = binary.Append(buffer[:0], binary.LittleEndian, part) // Numbers always encode.
		w.write(buffer)
	}
}

// PutJSON writes a section of JSON.
func PutJSON[T any](w *Writer, value *T) {
	text, err := json.Marshal(value)
	w.err = errors.Join(w.err, err)
	Put(w, text)
}

// Close ends the file.
func (w *Writer) Close() error {
	w.write(binary.LittleEndian.AppendUint32(nil, w.sum.Sum32()))
	if w.err != nil {
		return w.err
	}
	return w.out.Flush()
}

// Reader reads sections. Close reports the first error.
type Reader struct {
	Version uint32 // of the file

	format Format
	rest   []byte
	err    error
}

// NewReader reads a whole file and checks its magic, version and checksum.
func (f Format) NewReader(in io.Reader) (*Reader, error) {
	const header, trailer = 12, 4
	var file bytes.Buffer
	if _, err := io.CopyN(&file, in, header); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if file.Len() < header || string(file.Bytes()[:8]) != f.Magic {
		return nil, fmt.Errorf("not a sivf %s", f.Name)
	}
	version := binary.LittleEndian.Uint32(file.Bytes()[8:])
	if version == 0 || version > f.Version {
		return nil, fmt.Errorf("the %s has format version %d, and this release reads up to %d; upgrade sivf", f.Name, version, f.Version)
	}
	data, err := readAll(io.MultiReader(&file, in), sizeOf(in))
	if err != nil {
		return nil, err
	}
	end := len(data) - trailer
	if end < header || crc32.Checksum(data[:end], castagnoli) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, fmt.Errorf("the %s is damaged or cut short: its checksum does not match", f.Name)
	}
	return &Reader{Version: version, format: f, rest: data[header:end]}, nil
}

// sizeOf returns the size of a file, or 0 if the reader is no file.
func sizeOf(in io.Reader) int {
	if file, ok := in.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			return int(info.Size())
		}
	}
	return 0
}

// readAll is io.ReadAll into huge pages. A large file would otherwise spend most of its time on page faults.
func readAll(in io.Reader, expected int) ([]byte, error) {
	data := machine.Uncleared[byte](expected + 1<<16)[:0]
	for {
		n, err := in.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		if err == io.EOF {
			return data, nil
		} else if err != nil {
			return nil, err
		}
		if len(data) == cap(data) {
			data = append(machine.Aligned[byte](2 * len(data))[:0], data...)
		}
	}
}

// Get reads a section of numbers.
func Get[T Number](r *Reader) []T {
	size := binary.Size(T(0))
	if r.err != nil || len(r.rest) < 8 || binary.LittleEndian.Uint64(r.rest) > uint64((len(r.rest)-8)/size) {
		r.Fail(errors.New("a section runs past the end"))
		return nil
	}
	values := machine.Uncleared[T](int(binary.LittleEndian.Uint64(r.rest)))
	if !cpu.IsBigEndian {
		r.rest = r.rest[8+copy(machine.Bytes(values), r.rest[8:]):]
		return values
	}
	n, err := binary.Decode(r.rest[8:], binary.LittleEndian, values)
	r.rest = r.rest[8+n:]
	r.Fail(err)
	return values
}

// GetJSON reads a section of JSON.
func GetJSON[T any](r *Reader, value *T) { r.Fail(json.Unmarshal(Get[uint8](r), value)) }

// Fail records that the content makes no sense, unless cause is nil.
func (r *Reader) Fail(cause error) {
	if r.err == nil && cause != nil {
		r.err = fmt.Errorf("the %s is damaged: %w", r.format.Name, cause)
	}
}

// Close reports the first error, or bytes left over.
func (r *Reader) Close() error {
	if len(r.rest) > 0 {
		r.Fail(errors.New("bytes follow the last section"))
	}
	return r.err
}

// Seal returns body with its checksum, which takes a fuzzer's input past that check.
func Seal(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(bytes.Clone(body), crc32.Checksum(body, castagnoli))
}
