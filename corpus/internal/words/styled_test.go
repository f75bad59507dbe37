package words

import (
	"strings"
	"testing"
)

var styledRules = Rules{Spelling: Common, Style: &Style{}}

func termsOf(rules Rules, text string) string {
	var terms []string
	rules.NewSplitter().Split([]byte(text), func(term []byte) { terms = append(terms, string(term)) })
	return strings.Join(terms, " ")
}

// Stored models rely on these, so no right value here may change.
func TestTheTermsOfEveryLanguage(t *testing.T) {
	for text, want := range map[string]string{
		"C++ and C#, C++11, F#. a++b x#y g++":                       "c++ and c# c++ 11 f# g++",
		"It WON'T, don´t, ain’t; we'll see John's o'clock":          "it won't don't ain't we see john clock",
		"l'homme qu'elle dell'arte Almanya'nın 2024'te":             "homme qu elle dell arte almanya 2024",
		"see https://t.co/aB3?x=1, www.example.org or bit.ly/x now": "see or now",
		"链接http://example.org/a看看 asp.net/mvc node.js/express":      "链接 看看 asp net mvc node js express",
		"https://example.org/shoes":                                 "https example org shoes",
		"Acme™ result² note¹² caf´e CO₂ ＡＢＣ":                        "acme result note caf co2 abc",
		"كِتَاب كتـــاب أحمد":                                       "كتاب كتاب احمد",
		"καφές ΚΑΦΕΣ καφε\u0301ς":                                   "καφεσ καφεσ καφεσ",
		`ארה״ב ארה"ב ח"כים צ'יפס ה"מילה" שָׁלוֹם`:                   "ארה״ב ארה״ב ח״כים צ'יפס מילה שלום",
		"м’ясо ёлка е\u0308лка soft\u00adware":                      "м'ясо елка елка software",
		"내일 비 朴대통령 \u1107\u1175":                                    "내일 비 朴 대통 통령 비",
		"スマートフォンを充電器に置く。ありがとう、ｶﾞｽ":                                  "スマートフォン 充電 電器 置 あり りが がと とう ガス",
		"世界杯 a":    "世界 界杯",
		"เติมเงิน": "เติม มเงิ เงิน",
		"😡 ok 😍":   "ok",
	} {
		if got := termsOf(styledRules, text); got != want {
			t.Errorf("%s gave %q, want %q", text, got, want)
		}
	}
}

func TestStylesDropWords(t *testing.T) {
	const text = "blk_12 5G 2024년 Paris'teyken ok"
	for style, want := range map[Style]string{
		{DropsDigits: true}:   "년 paris teyken ok",
		{DropsNumbers: true}:  "blk_12 5g 년 paris teyken ok",
		{DropsSuffixes: true}: "blk_12 5g 2024 년 paris ok",
	} {
		if got := termsOf(Rules{Style: &style}, text); got != want {
			t.Errorf("%+v gave %q, want %q", style, got, want)
		}
	}
}

func TestSignaturesAndColoursAreLeftOut(t *testing.T) {
	long := "select\n-- \n" + strings.Repeat("from ", 1000)
	for text, want := range map[string]string{
		"hello\n-- \nBuyer\n-- \nlist": "hello",
		"hello\r\n-- \r\nBuyer":        "hello\r",
		"a\n-- b\n--\nc\n-- ":          "a\n-- b\n--\nc\n-- ",
		"\x1b[1;32mINFO\x1b[0m up":     "INFO up",
		long:                           long,
	} {
		if got := string(styledRules.Visible([]byte(text))); got != want {
			t.Errorf("%.40q gave %.40q", text, got)
		}
		if got := string(Rules{}.Visible([]byte(text))); got != text {
			t.Errorf("without a language, %.40q gave %.40q", text, got)
		}
	}
}

func TestAMailIsItsSubjectAndBody(t *testing.T) {
	const head = "From: a@example.org\nSubject: =?iso-8859-1?q?caf=E9?=\n"
	const parts = "Content-Type: multipart/mixed; boundary=x\n\n--x\nContent-Type: multipart/alternative; boundary=y\n\n" +
		"--y\nContent-Type: text/html\n\n<p>first</p>\n--y\n\nsecond\n--y--\n--x\nContent-Disposition: attachment\n\nfile\n" +
		"--x\nContent-Type: image/png\n\npixels\n--x\n\nlast\n"
	for file, want := range map[string]string{
		head + "Content-Transfer-Encoding: base64\n\nbGF0ZQ==\n":                                                    "café late",
		head + "Content-Type: text/plain; charset=koi8-r\nContent-Transfer-Encoding: quoted-printable\n\n=C4=\n=C1": "café да",
		"From a@example.org Mon Jan  1 10:00:00 2024\n" + head + "\nplain":                                          "café plain",
		head + parts + "--x--\n": "café first last",
		head + parts:             "",
		"Title: a note\n\ntext":  "",
		"From here on\n":         "",
	} {
		text, isMail := FromMail([]byte(file))
		if got := strings.Join(strings.Fields(string(text)), " "); isMail != (want != "") || isMail && got != want {
			t.Errorf("%q gave %q, %t", file, got, isMail)
		}
	}
}
