package table

import (
	"fmt"
	"testing"
)

func TestNumbersWithAPointAndWithAComma(t *testing.T) {
	for cell, want := range map[string]string{
		"12": "12 12", "-1.5": "-1.5 no", "1,5": "no 1.5", "1,234": "1234 1.234", "0,123": "no 0.123", "1.234,50 €": "no 1234.5",
		"$1,234.50": "1234.5 no", "1e-3": "0.001 0.001", "40%": "40 40", "1.2.3": "no no", "--1": "no no", "1e999": "no no", "2024-01": "no no", "": "no no",
	} {
		read := func(decimalComma bool) string {
			if number, ok := Number(cell, decimalComma); ok {
				return fmt.Sprint(number)
			}
			return "no"
		}
		if got := read(false) + " " + read(true); got != want {
			t.Errorf("%q: got %s, want %s", cell, got, want)
		}
	}
}
