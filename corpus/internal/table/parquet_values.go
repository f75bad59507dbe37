package table

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sivf-go/kmeans/corpus/internal/matrix"
)

// text writes a value as its logical type means it.
func (c *parquetColumn) text(v parquet.Value) string {
	if v.IsNull() {
		return ""
	}
	whole := v.Int64()
	if v.Kind() == parquet.Int32 {
		whole = int64(v.Int32())
	}
	const secondsInDay, julianDayOf1970 = 86400, 2440588
	if logical := c.leaf.Node.Type().LogicalType(); logical != nil {
		switch kind := logical.Value.(type) {
		case *format.DateType:
			return time.Unix(whole*secondsInDay, 0).UTC().Format(time.DateOnly)
		case *format.TimestampType:
			return timestamp(whole, kind.Unit).UTC().Format(timeLayout)
		case *format.TimeType:
			return timestamp(whole, kind.Unit).UTC().Format("15:04:05.999999999")
		case *format.Float16Type:
			return floatText(float64(matrix.Half(binary.LittleEndian.Uint16(v.ByteArray()))), 32)
		case *format.DecimalType:
			return decimal(v, whole, kind.Scale)
		case *format.UUIDType:
			b := v.ByteArray()
			return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
		case *format.IntType:
			if !kind.IsSigned {
				return strconv.FormatUint(uint64(whole)&(1<<kind.BitWidth-1), 10)
			}
		}
	}
	switch v.Kind() {
	case parquet.Double:
		return floatText(v.Double(), 64)
	case parquet.Float:
		return floatText(float64(v.Float()), 32)
	case parquet.Int96: // Spark's timestamps
		parts := v.Int96()
		return time.Unix((int64(parts[2])-julianDayOf1970)*secondsInDay, int64(parts[1])<<32|int64(parts[0])).UTC().Format(timeLayout)
	}
	if c.bytes == binaryBytes {
		return fmt.Sprintf("0x%x", v.ByteArray())
	}
	return v.String()
}

// floatText writes large numbers out, since pandas stores ids as floats if one is missing.
func floatText(x float64, bits int) string {
	if size := math.Abs(x); size >= 1 && size < 1e21 {
		return strconv.FormatFloat(x, 'f', -1, bits)
	}
	return strconv.FormatFloat(x, 'g', -1, bits)
}

// byteKind is what a column's bytes are, where its type does not say. Older writers leave strings so.
type byteKind int

const (
	textBytes byteKind = iota
	unknownBytes
	binaryBytes
)

// kindOfBytes goes by most of some values.
func kindOfBytes(values []parquet.Value) byteKind {
	balance, seen := 0, false
	for _, v := range values {
		switch {
		case v.IsNull() || len(v.ByteArray()) == 0:
			continue
		case isBinary(v.ByteArray()):
			balance++
		default:
			balance--
		}
		seen = true
	}
	switch {
	case !seen:
		return unknownBytes
	case balance > 0:
		return binaryBytes
	}
	return textBytes
}

// isBinary allows for text in a code page, whose bytes beyond ASCII are mostly few or stand between blanks.
func isBinary(value []byte) bool {
	isControl := func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' }
	if bytes.ContainsFunc(value, isControl) {
		return true
	}
	foreign := 0
	for _, b := range value {
		foreign += int(b / utf8.RuneSelf)
	}
	return !utf8.Valid(value) && !bytes.Contains(value, []byte{' '}) && 3*foreign >= len(value)
}

const timeLayout = "2006-01-02 15:04:05.999999999"

func timestamp(count int64, unit format.TimeUnit) time.Time {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.UnixMilli(count)
	case *format.MicroSeconds:
		return time.UnixMicro(count)
	}
	return time.Unix(0, count)
}

// decimal takes the digits from whole, unless the value has them as bytes in two's complement.
func decimal(v parquet.Value, whole int64, scale int32) string {
	digits := big.NewInt(whole)
	if v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray {
		b := v.ByteArray()
		digits.SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	}
	scale = min(max(scale, 0), 100)
	return new(big.Rat).SetFrac(digits, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)).FloatString(int(scale))
}
