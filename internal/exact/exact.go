// Package exact has the arithmetic that must give the same bits on every
// processor. Products are wrapped in float64() so that no compiler fuses them.
package exact

import (
	"math"
	"math/bits"
)

// Log returns the natural logarithm of a positive x. math.Log differs in its
// last bit between architectures.
func Log(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = fraction+fraction, exponent-1
	}
	z := (fraction - 1) / (fraction + 1)
	square, series := float64(z*z), 0.0
	for n := 23.0; n > 0; n -= 2 {
		series = float64(series*square) + 1/n
	}
	return float64(float64(exponent)*math.Ln2) + float64((z+z)*series)
}

// Mix folds value into a hash; every bit of either affects every bit.
func Mix(hash, value uint64) uint64 {
	for _, odd := range [...]uint64{0x9e3779b97f4a7c15, 0xd6e8feb86659fd93} {
		hash = (hash + value + 1) * odd
		hash, value = hash^hash>>32, 0
	}
	hash *= 0xd6e8feb86659fd93
	return hash ^ hash>>32
}

// Uniform turns a hash into a number strictly between 0 and 1.
func Uniform(hash uint64) float64 { return float64(hash>>12<<1|1) / (1 << 53) }

// Squares is a 128-bit sum of squares of integers. Its root must stay below 2^63.
type Squares struct{ high, low uint64 }

// Add takes in the square of each number.
func (s *Squares) Add(numbers []int64) {
	high, low := s.high, s.low
	for _, number := range numbers {
		h, l := square(number)
		var carry uint64
		low, carry = bits.Add64(low, l, 0)
		high += h + carry
	}
	s.high, s.low = high, low
}

// Remove takes out a square that was added.
func (s *Squares) Remove(number int64) {
	h, l := square(number)
	var borrow uint64
	s.low, borrow = bits.Sub64(s.low, l, 0)
	s.high -= h + borrow
}

func square(number int64) (high, low uint64) {
	magnitude := uint64(max(number, -number))
	return bits.Mul64(magnitude, magnitude)
}

// Norm returns the root of the sum.
func (s *Squares) Norm() float64 { return math.Sqrt(float64(float64(s.high)*(1<<64)) + float64(s.low)) }
