package output

import "testing"

func TestACellStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"plain": "plain", "-12": "-12", "=1+1": "'=1+1", " @x": `"' @x"`, `a"b`: `"a""b"`, "a\nb\x1b": "\"a b\ufffd\"",
	} {
		if got := cell(text); got != want {
			t.Errorf("%q became %q, not %q", text, got, want)
		}
	}
}
