package naming

import (
	"strings"
	"testing"
)

func TestFormsOfOneWord(t *testing.T) {
	for pairs, want := range map[string]bool{
		"watermark watermarking anomaly anomalies city cities car cars elected election iraq iraqi straße straßen": true,
		"java javascript car care win window 2019 2018 python27 python3 china chile":                               false,
	} {
		for words := strings.Fields(pairs); len(words) > 0; words = words[2:] {
			if areForms(words[0], words[1]) != want || areForms(words[1], words[0]) != want {
				t.Errorf("%s and %s: want %t", words[0], words[1], want)
			}
		}
	}
}

func TestANameRepeatsNoWord(t *testing.T) {
	var name parts
	for _, phrase := range []string{"series", "forecasting", "time series", "Forecasts", "time", "東京", "東京大学", strings.Repeat("long", 9)} {
		name = name.with(part{phrase, 1})
	}
	if want := "time series, forecasting, 東京大学"; name.String() != want {
		t.Errorf("got %q, want %q", name, want)
	}
}
