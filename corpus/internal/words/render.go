package words

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html"
)

// role is what an element of HTML does to the text in and around it.
type role int

const (
	unknown   role = iota
	block          // It separates words, and ends a paragraph that is open.
	item           // It is a block that the next of its kind closes.
	separator      // It separates words.
	void           // It is a separator without content.
	unseen         // Its content is not shown.
	inline         // It may stand within a word.
	setApart       // It is inline, but a style sheet often sets it apart.
)

var roles = func() map[string]role {
	roles := map[string]role{}
	for r, names := range map[role]string{
		block: `address article aside blockquote body center details div dl fieldset figcaption figure footer form
			h1 h2 h3 h4 h5 h6 head header html main nav ol pre section table tbody tfoot thead ul`,
		item:      "dd dt li option p td th tr",
		separator: "audio button caption cite code kbd label q samp select summary sup svg textarea time title tt var video",
		void:      "area base br col embed hr img input link meta source track",
		unseen:    "iframe noembed noframes noscript script style template",
		inline:    "b big em font i mark s small strike strong sub u wbr",
		setApart:  "a abbr acronym bdi del dfn ins nobr span",
	} {
		for name := range strings.FieldsSeq(names) {
			roles[name] = r
		}
	}
	return roles
}()

// deepest is how many open elements are remembered. Pages that never close theirs would otherwise take quadratic time.
const deepest = 256

// renderer gathers the text that is shown.
type renderer struct {
	text     []byte
	open     []string
	hiddenAt int    // how many elements were open after the outermost hidden element, or 0
	seam     bool   // an element that may be set apart has begun or ended since the last text
	lastEnd  string // the element that has ended since the last text
}

// render returns the visible text of HTML, with single blanks. If loose is set, what is no known element stays as text.
func render(page []byte, loose bool) []byte {
	r := renderer{text: make([]byte, 0, len(page))}
	for tokens := html.NewTokenizer(bytes.NewReader(page)); ; {
		switch kind := tokens.Next(); kind {
		case html.ErrorToken: // Memory gives no error but its end.
			if loose {
				r.write(tokens.Raw())
			}
			return withSingleBlanks(r.text)
		case html.TextToken:
			r.write(tokens.Text())
		case html.StartTagToken, html.EndTagToken, html.SelfClosingTagToken:
			r.tag(tokens, kind, loose)
		}
	}
}

// withSingleBlanks works in place.
func withSingleBlanks(text []byte) []byte {
	single := text[:0]
	for run := range bytes.FieldsSeq(text) {
		if len(single) > 0 {
			single = append(single, ' ')
		}
		single = append(single, run...)
	}
	return single
}

// write adds text. Across a seam, a capital after a small letter starts a word, as in a menu.
func (r *renderer) write(text []byte) {
	if r.hiddenAt > 0 {
		return
	}
	before, _ := utf8.DecodeLastRune(r.text)
	after, _ := utf8.DecodeRune(text)
	if r.seam && (unicode.IsLower(before) && unicode.IsUpper(after) || unicode.IsDigit(before) != unicode.IsDigit(after) && inWord(before) && inWord(after)) {
		r.text = append(r.text, ' ')
	}
	r.text = append(r.text, text...)
	r.seam, r.lastEnd = false, ""
}

func (r *renderer) tag(tokens *html.Tokenizer, kind html.TokenType, loose bool) {
	var raw []byte
	if loose {
		raw = bytes.Clone(tokens.Raw()) // Asking for the name changes it.
	}
	written, hasAttributes := tokens.TagName()
	name := string(written)
	role := roles[name]
	if loose && role == unknown && !strings.Contains(name, ":") {
		tokens.NextIsNotRawText()
		r.write(raw)
		return
	}
	wasHidden := r.hiddenAt > 0
	isWholePage := name == "html" || name == "body" // If that is hidden, it waits for a script to show it.
	switch {
	case kind == html.SelfClosingTagToken:
		tokens.NextIsNotRawText() // as in XHTML
	case kind == html.EndTagToken:
		r.close(name)
	case role != void && name != "wbr":
		r.start(name, role == unseen || hasAttributes && !isWholePage && isHidden(tokens))
	}
	startsSecondLink := name == "a" && kind == html.StartTagToken && r.lastEnd == "a"
	if role != inline && role != setApart && (!wasHidden || r.hiddenAt == 0) || startsSecondLink {
		r.text = append(r.text, ' ')
	}
	r.seam = r.seam || role == setApart
	if kind == html.EndTagToken {
		r.lastEnd = name
	}
}

func (r *renderer) start(name string, hidden bool) {
	if role := roles[name]; role == block || role == item {
		r.closeImplied(name)
	}
	if len(r.open) >= deepest && (!hidden || r.hiddenAt > 0) {
		return
	}
	r.open = append(r.open, name)
	if hidden && r.hiddenAt == 0 {
		r.hiddenAt = len(r.open)
	}
}

var kin = map[string]string{"td": "th", "th": "td", "dd": "dt", "dt": "dd"}

// closeImplied ends the elements that need no end tag before an element that starts.
func (r *renderer) closeImplied(name string) {
	for at := len(r.open) - 1; at >= 0 && roles[r.open[at]] != block && roles[r.open[at]] != unseen; at-- {
		if open := r.open[at]; open == "p" || open == name || open == kin[name] {
			r.closeFrom(at)
		}
	}
}

func (r *renderer) close(name string) {
	for at := len(r.open) - 1; at >= 0; at-- {
		if r.open[at] == name {
			r.closeFrom(at)
			return
		}
	}
}

func (r *renderer) closeFrom(at int) {
	r.open = r.open[:at]
	if at < r.hiddenAt {
		r.hiddenAt = 0
	}
}

var hidingStyle = regexp.MustCompile(`(?i)(^|[\s;])(display\s*:\s*none|visibility\s*:\s*hidden)`)

// isHidden reads a tag's attributes.
func isHidden(tokens *html.Tokenizer) bool {
	for more := true; more; {
		var key, value []byte
		key, value, more = tokens.TagAttr()
		if string(key) == "hidden" && string(value) != "until-found" || string(key) == "style" && hidingStyle.Match(value) {
			return true
		}
	}
	return false
}
