package layout

import "testing"

func TestLargerBytes(t *testing.T) {
	for pair := range uint64(1 << 16) {
		a, b := pair>>8, pair&0xff
		if got, want := largerBytes(a<<56|b<<8|a, b<<56|a<<8|b), max(a, b)*(1<<56|1<<8|1); got != want {
			t.Fatalf("%d and %d: got %x, want %x", a, b, got, want)
		}
	}
}
