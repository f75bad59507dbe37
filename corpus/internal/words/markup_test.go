package words

import (
	"fmt"
	"slices"
	"testing"
)

func TestMarkupWithinPlainText(t *testing.T) {
	for text, want := range map[string]string{
		"Good.<br /><BR>Fish &amp; chips":                    "Good. Fish & chips",
		`see <a href="x.org">this</a> vector<int> if a<b`:    "see this vector<int> if a<b",
		"it&#39;s &amp;quot;so&amp;quot;, R&amp;D; &eacute;": `it's "so", R&D; é`,
		"one&lt;br&gt;two":                                   "one two",
		"how to centre a <div>":                              "how to centre a <div>",
		"centre a &lt;div&gt;":                               "centre a <div>",
		"x.org?a=1&copy=2 &notit; a < b > c":                 "x.org?a=1&copy=2 &notit; a < b > c",
		"it runs <script>alert(1)</script>":                  "it runs <script>alert(1)</script>",
		"<name>Ann</name>":                                   "<name>Ann</name>",
	} {
		for _, rule := range []Markup{EvidentTags, AnyTags} {
			if got := string(rule.Strip([]byte(text))); got != want {
				t.Errorf("by rule %d, %q gives %q", rule, text, got)
			}
		}
	}
}

func TestOnlyWhatIsEvidentlyATagIsDropped(t *testing.T) {
	for text, want := range map[string][2]string{ // now, and in a stored model
		"my <script> fails<br>please":                   {"my <script> fails please", "my"},
		"a<br><SCRIPT>x</SCRIPT>b <!-- c -->d <!-- e":   {"a b d <!-- e", "a b d"},
		"price<b threshold rises<br>thanks":             {"price<b threshold rises thanks", "pricethanks"},
		"if a<b and c>d<br>then":                        {"if a<b and c>d then", "if ad then"},
		"<![CDATA[rain<br>sun]]>":                       {"rain sun", "sun]]>"},
		`a<br><img alt="x>y" src=z hidden><o:p>b</o:p>`: {"a b", "a b"},
		"<p>the <style> tag<my-mark>s</my-mark></p>":    {"the <style> tag s", "the"},
	} {
		if got := [2]string{string(EvidentTags.Strip([]byte(text))), string(AnyTags.Strip([]byte(text)))}; got != want {
			t.Errorf("%q gives %q", text, got)
		}
	}
}

func TestWhatAPageShows(t *testing.T) {
	for page, want := range map[string]string{
		"clus<span>ter</span><a>ing</a> H<sub>2</sub>O rain<sup>1</sup>":            "clustering H2O rain 1",
		"<span>Home</span><span>About</span><span>7</span> <a>go</a><a>rust</a>":    "Home About 7 go rust",
		`<div hidden><div>a</div>b</div>c<p style="x: y; DISPLAY:none">d<div>e`:     "c e",
		`<ul><li hidden>a<ul><li>b</ul><li>c</ul><input hidden>d`:                   "c d",
		`ra<span hidden>x<br></span>in <td hidden>a<th>b`:                           "rain b",
		`<body style="display:none"><p hidden=until-found>a<p aria-hidden="true">b`: "a b",
		"<head><style>b {}</style><template><p>a</template><script src=x />c":       "c",
	} {
		if got := string(FromHTML([]byte(page))); got != want {
			t.Errorf("%q shows %q", page, got)
		}
	}
}

func TestSpellingsOfOneWordAgree(t *testing.T) {
	const text = "İzmir IŞIK ISI Ёлка maşină mașină"
	for spelling, want := range map[Spelling]string{
		Earlier:  "[i\u0307zmir işik isi ёлка maşină mașină]",
		Common:   "[izmir işik isi елка mașină mașină]",
		Turkish:  "[izmir ışık ısı елка maşină mașină]",
		Romanian: "[izmir ișik isi елка mașină mașină]",
	} {
		s := Rules{Spelling: spelling}.NewSplitter()
		var split, keyed []string
		s.Split([]byte(text), func(word []byte) { split = append(split, string(word)) })
		if fmt.Sprint(split) != want {
			t.Errorf("%q gives %s", spelling, split)
		}
		keys := s.AppendKeys(nil, []byte(text), func(word []byte) Key { keyed = append(keyed, string(word)); return Key{} })
		tokens := NewTokenizer(Rules{Spelling: spelling}, nil, false).AppendTokens(nil, text)
		for at, word := range split {
			isKeyed := slices.Contains(keyed, word) || keys[at] == Key{Low: 'i' | 's'<<8 | 'i'<<16} && word == "isi"
			if !isKeyed || tokens[at].Key != keyOf([]byte(word)) {
				t.Errorf("with %q, the fast path or the tokenizer spells %s otherwise", spelling, word)
			}
		}
	}
}
