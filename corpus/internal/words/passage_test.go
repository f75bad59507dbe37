package words

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestThePassageIsTheRichestInDistinctTerms(t *testing.T) {
	filler := strings.Repeat("Nothing to see here. ", 20)
	var f PassageFinder
	for _, c := range []struct{ document, language, want string }{
		{" short\n\ttext ", "", "short text"},
		{"Rain rain rain rain. " + filler + "Then came wind and rain. " + filler, "", "…Then came wind and rain. Nothing"},
		{filler + "Winds were raining. " + filler, "english", "…Winds were raining."},
		{strings.Repeat("山川", 200) + "大雨" + strings.Repeat("山川", 200), "", "…山川"},
		{filler, "", "Nothing to see"},
	} {
		got := f.Find([]byte(c.document), c.language, map[string]float32{"rain": 0.6, "wind": 0.5, "大雨": 1})
		missesChinese := strings.Contains(c.document, "大雨") && !strings.Contains(got, "大雨")
		if !strings.HasPrefix(got, c.want) || len(strings.Trim(got, "…")) > PassageBytes || !utf8.ValidString(got) || missesChinese {
			t.Errorf("got %q, want it to start with %q", got, c.want)
		}
	}
}
