package words

import (
	"bytes"
	"regexp"
)

var (
	// A page may begin with an XML declaration and comments.
	pageStart = regexp.MustCompile(`(?is)^\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html|head|body)[\s>]`)
	// Fragments are what forums and mail keep in a table's cell.
	fragmentStart = regexp.MustCompile(`(?i)^\s*<(p|div|h[1-6]|ul|ol|table|blockquote|article|section)[\s>]`)
)

func startsWithTag(text []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(text, " \t\r\n"), []byte{'<'})
}

// IsPage reports whether text begins as an HTML page does.
func IsPage(text []byte) bool {
	return startsWithTag(text) && pageStart.Match(text[:min(len(text), 4096)])
}

// IsHTML reports whether a document is a page, or evidently a part of one.
func IsHTML(text []byte) bool {
	return startsWithTag(text) && (IsPage(text) || fragmentStart.Match(text[:min(len(text), 256)]) && bytes.Contains(text, []byte("</")))
}

// FromHTML returns the text that a reader of the page sees.
func FromHTML(page []byte) []byte { return render(page, false) }

var declaredCharset = regexp.MustCompile(`(?i)<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w-]+)`)

// DeclaredEncoding returns the name of the encoding that a page declares, or "".
func DeclaredEncoding(page []byte) string {
	if match := declaredCharset.FindSubmatch(page[:min(len(page), 4096)]); match != nil {
		return string(match[1])
	}
	return ""
}
