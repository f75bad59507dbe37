package main

import (
	"fmt"
	"os"
	"testing"
)

func TestPatternsExpandAsOnWindows(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"b.csv", "A.CSV", ".hidden.csv", "~$b.csv", "c[1].txt", "c1.txt"} {
		if err := os.WriteFile(name, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	got := fmt.Sprint(expanded([]string{"model", "*.csv", "c[1].*", "*.none", "-"}))
	if want := "[model A.CSV b.csv c[1].txt *.none -]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
