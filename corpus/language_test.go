package corpus

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

const german = "Die Häuser sind nicht mit einem Garten\nDas Haus und der Wald, aber wir haben es auch\n"

func termsAndLine(t *testing.T, o Options, content string) string {
	c := mustRead(t, o, fileWith(t, "input", content))
	_, about, _ := strings.Cut(c.Info().Reading, ". ")
	return fmt.Sprint(c.Vocabulary(), " ", about)
}

func TestALanguageBringsWhatTheFlagsLeaveOpen(t *testing.T) {
	for _, c := range []struct {
		Options
		want string
	}{
		{Options{Language: "auto"}, "[gart haus wald] Taken as German: its function words are dropped, and words are stemmed (--language overrules that)."},
		{Options{Language: "german", Stem: "none"}, "[garten haus häuser wald] Taken as German: its function words are dropped."},
		{Options{Language: "german", StopWords: fileWith(t, "list", "die\nund\n"), MinDF: 2}, "[haus] Taken as German: words are stemmed."},
		{Options{Language: "none", Stem: "german"}, "[gart haus wald] "},
	} {
		expect(t, termsAndLine(t, c.Options, german), c.want)
	}
	expect(t, termsAndLine(t, Options{Language: "auto"}, "Jun 14 15:16:01 sshd[19]: lost blk_7\n"),
		"[lost sshd] Taken as log lines: words with a digit are dropped (--language overrules that).")
}

func TestWhatALanguageOrAListCannotDoIsSaid(t *testing.T) {
	var warnings []string
	warn := func(message string) { warnings = append(warnings, message[strings.LastIndex(message, "/")+1:]) }
	mustRead(t, Options{Language: "auto", Warn: warn}, fileWith(t, "input", "பார்சல் இன்னும் வரவில்லை\n"))
	mustRead(t, Options{StopWords: fileWith(t, "list", "a # b c\nuser guide\n"), Warn: warn}, fileWith(t, "input", german))
	expect(t, strings.Join(warnings, "\n"), "sivf has no list of function words for Tamil; --stop-words takes a file of them\n"+
		`list:2: "user guide" has several words, and each is dropped wherever it stands; a stop list cannot drop a phrase`)
	for language, want := range map[string]string{"klingon": "unknown --language", "german": "--language is for text"} {
		if _, err := Read(t.Context(), Options{Language: language}, fileWith(t, "input", "1 1:2\n")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", language, err)
		}
	}
}

// Only the start is German, so a reader that judged by any other part would choose English.
func TestEveryWayOfReadingJudgesByTheStart(t *testing.T) {
	const english = "The houses and the woods were not in it, as we know\n"
	content := strings.Repeat(german, 1000) + strings.Repeat(english, 9000)
	path, lines := fileWith(t, "input", content), strings.Split(strings.TrimSpace(content), "\n")
	whole := mustRead(t, Options{Language: "german"}, path)
	same := func(way string, c *Corpus, err error) {
		if err != nil || !slices.Equal(c.Vocabulary(), whole.Vocabulary()) {
			t.Errorf("%s: %v, or other words", way, err)
		} else if rows, _ := c.Dims(); rows == len(lines) && !slices.Equal(c.Matrix().Values, whole.Matrix().Values) {
			t.Errorf("%s gave other rows", way)
		}
	}
	for _, threads := range []int{1, 7} {
		o := Options{Language: "auto", Threads: threads}
		c, err := Read(t.Context(), o, path)
		same("a file", c, err)
		c, err = Read(t.Context(), o, fileWith(t, "first", german[:40]), fileWith(t, "rest", content[40:]))
		same("shards", c, err)
		c, err = FromStrings(t.Context(), o, lines...)
		same("strings", c, err)
		c, err = ReadSample(t.Context(), o, 500, 1, path)
		same("a sample", c, err)

		out, in, err := os.Pipe()
		check(t, err)
		go func() {
			_, _ = in.WriteString(content)
			_ = in.Close()
		}()
		stdin := os.Stdin
		os.Stdin = out
		c, err = Read(t.Context(), o, "-")
		os.Stdin = stdin
		same("a pipe", c, err)
	}
	const size = 11
	ranks.Simulate(size, func(group *ranks.Group) {
		o := Options{Language: "auto", Ranks: group}
		c, err := Read(t.Context(), o, path)
		same("ranks", c, err)
		c, err = FromStrings(t.Context(), o, lines[1000*group.Rank():][:1000]...)
		same("the strings of ranks", c, err)
	})
}

func TestAModelRemembersItsLanguage(t *testing.T) {
	file, err := os.ReadFile("../sivf/testdata/v6.sivf")
	check(t, err)
	model, err := sivf.Load(bytes.NewReader(file))
	check(t, err)
	expect(t, model.Summary().Language, "german")
	rows, err := FromStrings(t.Context(), Options{Model: model, Language: "log"}, "Häusern", "C++", "www.haus.example und\n-- \nHaus")
	check(t, err)
	expect(t, predicted(t, model, rows), "[0 1 -1]")
}

func TestNamesAreWholeWordsInEveryScript(t *testing.T) {
	for _, c := range []struct {
		language string
		clusters [][]string
		want     string
	}{
		{"japanese", [][]string{{"# スマートフォンを", "スマートフォンの #"}, {"その国際宇宙基地は #", "# 国際宇宙基地に"}}, "スマートフォン|国際宇宙基地"},
		{"chinese", [][]string{{"# 的世界杯足球赛", "世界杯足球赛了 #"}, {"# 基金"}}, "世界杯足球赛|基金"},
		{"thai", [][]string{{"# อินเตอร์เน็ตครับ", "อินเตอร์เน็ต #", "ผม อินเตอร์เน็ตค่ะ #"}, {"# เติมเงิน"}}, "อินเตอร์เน็ต|เติมเงิน"},
		{"korean", [][]string{{"# 삼성전자", "삼성전자 #", "삼성전자가 #"}, {"# 비"}}, "삼성전자|비"},
		{"greek", [][]string{{"ο καφές #"}, {"# και ο δρόμος"}}, "καφές|δρόμος"},
		{"french", [][]string{{"L'Europe et #"}, {"# pour l'eau"}}, "Europe|eau"},
		{"english", [][]string{{"my top up #", "# top up"}, {"born in Q#"}, {"# log in", "log in #"}, {"at McDonald's #"}, {"# de la, flag"}}, "top up|born|log in|McDonald's|flag"},
		{"log", [][]string{
			{"Jun 14 15:16:01 combo su[19]: session opened for user ann by #", "Jul 2 05:16:01 combo su[7]: session opened for user bo by #"},
			{"2024-01-15 09:30:00 combo WARN [main thread] org.db.Pool: Lost connection to # after 3 tries"},
			{"Jun 14 15:16:01 combo sshd(pam_unix)[#]: check pass; user unknown"},
		}, "session opened for user … by …|Lost connection to … after … tries|check pass; user unknown"},
	} {
		names, _ := namesOf(t, Options{Language: c.language}, c.clusters...)
		expect(t, strings.Join(names, "|"), c.want)
	}
	names, model := namesOf(t, Options{Language: "greek", StopWords: "none"}, []string{"και καφές #"}, []string{"# για δρόμος"})
	expect(t, fmt.Sprint(names, slices.Contains(model.TopTerms(0, 2), "καφες")), "[καφές δρόμος] true")
}
