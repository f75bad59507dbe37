package words

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestThePassageIsTheRichestInDistinctTerms(t *testing.T) {
	filler := strings.Repeat("Nothing to see here. ", 20)
	stem := strings.NewReplacer("winds", "wind", "raining", "rain").Replace
	for _, c := range []struct {
		document string
		stemmer  func(string) string
		want     string
	}{
		{" short\n\ttext ", nil, "short text"},
		{"Rain rain rain rain. " + filler + "Then came wind and rain. " + filler, nil, "…Then came wind and rain. Nothing"},
		{filler + "Winds were raining. " + filler, stem, "…Winds were raining."},
		{strings.Repeat("山川", 200) + "大雨" + strings.Repeat("山川", 200), nil, "…山川"},
		{filler, nil, "Nothing to see"},
	} {
		f := PassageFinder{Rules: Rules{Stemmer: c.stemmer}}
		got := f.Find([]byte(c.document), map[string]float32{"rain": 0.6, "wind": 0.5, "大雨": 1})
		missesChinese := strings.Contains(c.document, "大雨") && !strings.Contains(got, "大雨")
		if !strings.HasPrefix(got, c.want) || len(strings.Trim(got, "…")) > PassageBytes || !utf8.ValidString(got) || missesChinese {
			t.Errorf("got %q, want it to start with %q", got, c.want)
		}
	}
}
