package words

import (
	"bytes"
	"regexp"
	"strings"

	"golang.org/x/net/html"
)

// This file is for the cells and lines that are plain text with some HTML in it.

var (
	// A lone tag, as in "how to centre a <div>", is a word. A line break, an end tag, or an attribute as editors write it is markup.
	evidentTag = regexp.MustCompile(`(?i)^<(?:([bh]r)\s*/?>|/([a-z][a-z0-9]*)\s*>|([a-z][a-z0-9]*)(?:\s+href=|(?:\s+[\w:-]+)+\s*=\s*(?:["']|\d))[^<>]*>)`)
	entity     = regexp.MustCompile(`^&(?:amp;)*(#?\w{1,32});`)
)

// WithoutMarkup returns the text that a reader would see. Text without tags or entities is returned as it is.
func (s Spelling) WithoutMarkup(text []byte) []byte {
	switch {
	case IsHTML(text):
		return FromHTML(text)
	case s == Earlier:
		return text
	case hasMarkup(text):
		return render(text, true)
	}
	plain := withoutEntities(text)
	if len(plain) != len(text) && hasMarkup(plain) { // Feeds escape their HTML as a whole.
		return render(plain, true)
	}
	return plain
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

// withoutEntities decodes those that are whole and known, even if their ampersand has been escaped again.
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
