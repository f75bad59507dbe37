package kernels

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFoldEqualsBruteForce(t *testing.T) {
	trials(t, func(t *testing.T, set Set, r *rand.Rand, atEnd bool) {
		text := make([]byte, r.IntN(700))
		lines := (len(text) + 63) / 64
		wantFolded, wantMarks := make([]byte, 64*lines), make([]Marks, lines)
		for at := range text {
			b := byte(r.IntN(256))
			text[at], wantFolded[at] = b, b
			if b >= 'A' && b <= 'Z' {
				wantFolded[at] += 'a' - 'A'
			}
			if lower := wantFolded[at]; lower >= 'a' && lower <= 'z' || b >= '0' && b <= '9' || b == '_' || b >= 128 {
				wantMarks[at/64].Word |= 1 << (at % 64)
			}
			wantMarks[at/64].Foreign |= uint64(b>>7) << (at % 64)
		}
		folded, marks := guarded(t, make([]byte, 64*lines), atEnd), guarded(t, make([]Marks, lines), atEnd)
		check(t, set.Fold(folded, marks, guarded(t, text, atEnd)))
		if !slices.Equal(folded, wantFolded) || !slices.Equal(marks, wantMarks) {
			t.Fatalf("%q gave %q and %x", text, folded, marks)
		}
		if lines > 0 && (set.Fold(folded[1:], marks, text) == nil || set.Fold(folded, marks[1:], text) == nil) {
			t.Error("too little room was accepted")
		}
	})
}
