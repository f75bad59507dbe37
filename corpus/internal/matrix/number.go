package matrix

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
)

func isSpace(b byte) bool { return b <= ' ' && (b == ' ' || b == '\t' || b == '\r') }

// field returns the first run of non-blanks and what follows it.
func field(line []byte) (token, rest []byte) {
	i := 0
	for i < len(line) && isSpace(line[i]) {
		i++
	}
	j := i
	for j < len(line) && !isSpace(line[j]) {
		j++
	}
	return line[i:j], line[j:]
}

// quote shows a piece of input in a message, safe for a terminal.
func quote(token []byte) string {
	if len(token) > 40 {
		return strconv.Quote(string(token[:40])) + "..."
	}
	return strconv.Quote(string(token))
}

// digits reads a decimal integer from the start of text. n is 0 if there is
// none or it exceeds 64 bits.
func digits(text []byte) (value uint64, n int) {
	for ; n < len(text) && text[n]-'0' < 10; n++ {
		high, low := bits.Mul64(value, 10)
		value = low + uint64(text[n]-'0')
		if high != 0 || value < low {
			return 0, 0
		}
	}
	return value, n
}

func whole(token []byte) (uint64, bool) {
	value, n := digits(token)
	return value, n > 0 && n == len(token)
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// value reads the number at the start of text, up to a blank, and returns the rest.
func value(text []byte) (float32, []byte, error) {
	// Up to 15 plain digits are exact in a float64, so one division rounds right.
	var mantissa uint64
	i, point := 0, -1
	for ; i < len(text); i++ {
		if digit := text[i] - '0'; digit < 10 {
			mantissa = mantissa*10 + uint64(digit)
		} else if text[i] == '.' && point < 0 {
			point = i
		} else {
			break
		}
	}
	if i <= 15 && (i > 1 || i == 1 && point < 0) && (i == len(text) || isSpace(text[i])) {
		if point < 0 {
			point = i - 1
		}
		return float32(float64(mantissa) / powersOfTen[i-1-point]), text[i:], nil
	}
	if len(text) == 0 || isSpace(text[0]) {
		return 0, nil, errors.New("the entry has no value")
	}
	token, rest := field(text)
	wide, err := number(token)
	if err != nil {
		return 0, nil, err
	}
	narrow, err := narrowed(wide)
	return narrow, rest, err
}

// Value reads a whole cell as a number.
func Value(cell string) (float32, error) {
	wide, err := number([]byte(cell))
	if err != nil {
		return 0, err
	}
	return narrowed(wide)
}

func number(token []byte) (float64, error) {
	text := token
	if at := bytes.IndexAny(token, "dD"); at > 0 { // Fortran's exponent
		text = bytes.Clone(token)
		text[at] = 'e'
	}
	wide, err := strconv.ParseFloat(string(text), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		if bytes.IndexByte(token, ',') >= 0 {
			return 0, fmt.Errorf("%s is not a number: use a decimal point and no thousands separator", quote(token))
		}
		return 0, fmt.Errorf("%s is not a number", quote(token))
	}
	return wide, nil
}

func narrowed(wide float64) (float32, error) {
	if !(math.Abs(wide) <= math.MaxFloat32) {
		return 0, fmt.Errorf("the value %v is not finite in 32 bits; values must lie within ±3.4e38", wide)
	}
	return float32(wide), nil
}

// Wholes returns a line's fields if all are integers.
func Wholes(line []byte) (values []uint64) {
	for token, rest := field(line); len(token) > 0; token, rest = field(rest) {
		v, ok := whole(token)
		if !ok {
			return nil
		}
		values = append(values, v)
	}
	return values
}

func blank(line []byte) bool {
	token, _ := field(line)
	return len(token) == 0
}
