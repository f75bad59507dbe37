package cluster

import (
	"math"
	"math/bits"
)

// squares is a 128-bit sum of squares of integers. Its root must stay below 2^63.
type squares struct{ high, low uint64 }

// add takes in the square of each number.
func (s *squares) add(numbers []int64) {
	high, low := s.high, s.low
	for _, number := range numbers {
		h, l := square(number)
		var carry uint64
		low, carry = bits.Add64(low, l, 0)
		high += h + carry
	}
	s.high, s.low = high, low
}

// remove takes out a square that was added.
func (s *squares) remove(number int64) {
	h, l := square(number)
	var borrow uint64
	s.low, borrow = bits.Sub64(s.low, l, 0)
	s.high -= h + borrow
}

func square(number int64) (high, low uint64) {
	magnitude := uint64(max(number, -number))
	return bits.Mul64(magnitude, magnitude)
}

// norm returns the root of the sum.
func (s *squares) norm() float64 { return math.Sqrt(float64(float64(s.high)*(1<<64)) + float64(s.low)) }
