package words

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// This file is for the cells and lines that are plain text with some HTML in it.

var (
	// A lone tag, as in "how to centre a <div>", is a word. A line break, an end tag, or an attribute as editors write it is markup.
	evidentTag = regexp.MustCompile(`(?i)^<(?:([bh]r)\s*/?>|/([a-z][a-z0-9]*)\s*>|([a-z][a-z0-9]*)(?:\s+href=|(?:\s+[\w:-]+)+\s*=\s*(?:["']|\d))[^<>]*>)`)
	entity     = regexp.MustCompile(`^&(?:amp;)*(#?\w{1,32});`)
)

// Markup says which tags are dropped from a line or a cell. A model keeps to the rule of its release.
type Markup int

// The rules, from the latest back. Under each of them, a page counts with the text that a reader sees.
const (
	EvidentTags  Markup = iota // Only what is evidently a tag is dropped.
	AnyTags                    // Once there is an evident tag, the text is parsed as a browser would.
	FragmentTags               // Only a text that begins as HTML does has tags.
)

// Strip returns the text that a reader would see. Text without tags or entities is returned as it is.
func (m Markup) Strip(text []byte) []byte {
	isHTML := IsHTML(text)
	switch {
	case isHTML && (m != EvidentTags || IsPage(text)):
		return FromHTML(text)
	case isHTML:
		return FromHTML(withTextEscaped(text, true))
	case m == FragmentTags:
		return text
	case !hasMarkup(text):
		plain := withoutEntities(text)
		if len(plain) == len(text) || !hasMarkup(plain) {
			return plain
		}
		text = plain // Feeds escape their HTML as a whole.
	}
	if m == AnyTags {
		return render(text, true)
	}
	return FromHTML(withTextEscaped(text, false))
}

var (
	// wholeTag has attributes that have values, or that are known to need none. So "a<b and c>d" is no tag.
	wholeTag = regexp.MustCompile(`(?i)^<(/?)([a-z][\w:-]*)(?:\s*[\w:@.-]+\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'<>]*)|` +
		`\s+(?:hidden|checked|disabled|selected|readonly|required|multiple|controls|autoplay|loop|muted|open|nowrap|noshade|allowfullscreen|async|defer|download|itemscope|data-[\w-]+))*\s*/?>`)
	declaration = regexp.MustCompile(`(?i)^<(?:\?xml|!doctype|!\[(?:end)?if)[^<>]*>`)
)

// withTextEscaped returns HTML in which each "<" is text, unless it begins what is evidently a tag or a comment.
// Unless anyName is set, a tag needs the name of an element of HTML. The marks around a section of CDATA are dropped.
func withTextEscaped(text []byte, anyName bool) []byte {
	const cdata, cdataEnd = "<![CDATA[", "]]>"
	if bytes.Contains(text, []byte(cdataEnd)) && bytes.Contains(text, []byte(cdata)) {
		text = []byte(strings.NewReplacer(cdata, " ", cdataEnd, " ").Replace(string(text)))
	}
	lastEnds := map[string]int{}
	endsLater := func(end string, at int) bool {
		if _, known := lastEnds[end]; !known {
			lastEnds[end] = max(bytes.LastIndex(text, []byte(end)), bytes.LastIndex(text, []byte(strings.ToUpper(end))))
		}
		return lastEnds[end] > at
	}
	escaped := make([]byte, 0, len(text)+16)
	for at := 0; at < len(text); {
		var length int // of what stays as it is
		switch rest := text[at:]; {
		case rest[0] != '<':
			length = 1
		case bytes.HasPrefix(rest, []byte("<!--")) && endsLater("-->", at+len("<!-")):
			length = len("<!--") + bytes.Index(rest[len("<!--"):], []byte("-->"))
		default:
			length = len(declaration.Find(rest[:min(len(rest), 256)]))
			if tag := wholeTag.FindSubmatch(rest); tag != nil {
				name, isEnd := strings.ToLower(string(tag[2])), len(tag[1]) > 0
				isKnown := roles[name] != unknown || strings.Contains(name, ":") || anyName
				if isKnown && (isEnd || !swallowsText(name) || endsLater("</"+name, at)) {
					length = len(tag[0])
				}
			}
		}
		if length == 0 {
			escaped = append(escaped, "&lt;"...)
		}
		escaped = append(escaped, text[at:at+length]...)
		at += max(length, 1)
	}
	return escaped
}

// swallowsText is true of the elements whose content is not shown, or is not parsed. Without an end tag, the text only speaks of them.
func swallowsText(name string) bool {
	return roles[name] == unseen || slices.Contains([]string{"textarea", "title", "xmp", "plaintext"}, name)
}

func hasMarkup(text []byte) bool {
	for {
		at := bytes.IndexByte(text, '<')
		if at < 0 {
			return false
		}
		if match := evidentTag.FindSubmatch(text[at:min(len(text), at+1024)]); match != nil {
			name := strings.ToLower(string(bytes.Join(match[1:], nil)))
			if roles[name] != unknown && name != "script" { // A script alone is what the text speaks of.
				return true
			}
		}
		text = text[at+1:]
	}
}

// withoutEntities decodes the entities that are whole and known, even if their ampersand has been escaped again.
func withoutEntities(text []byte) []byte {
	var plain []byte
	copied := 0
	for at := 0; ; at++ {
		next := bytes.IndexByte(text[at:], '&')
		if next < 0 {
			break
		}
		at += next
		match := entity.FindSubmatch(text[at:min(len(text), at+64)])
		if match == nil {
			continue
		}
		// What is no entity comes back with its semicolon, though its start may be one.
		if decoded := html.UnescapeString("&" + string(match[1]) + ";"); decoded == ";" || !strings.HasSuffix(decoded, ";") {
			plain = append(append(plain, text[copied:at]...), decoded...)
		} else if bytes.HasPrefix(match[0], []byte("&amp;")) {
			plain = append(append(plain, text[copied:at]...), "&"+string(match[1])+";"...)
		} else {
			continue
		}
		copied = at + len(match[0])
		at = copied - 1
	}
	if copied == 0 {
		return text
	}
	return append(plain, text[copied:]...)
}
