package machine

import "math"

// Products here are wrapped in float64(), so that no compiler fuses them with a sum.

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

// Exp returns e to the power of an x between -700 and 700. math.Exp differs in its last bit between architectures.
func Exp(x float64) float64 {
	halvings := math.Round(x / math.Ln2)
	rest, series := x-float64(halvings*math.Ln2), 1.0
	for n := 16.0; n > 0; n-- {
		series = float64(series*rest)/n + 1
	}
	return math.Ldexp(series, int(halvings))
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
