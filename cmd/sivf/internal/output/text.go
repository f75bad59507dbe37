package output

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// This file keeps users' text from becoming anything but text.

func jsonString(text string) string {
	quoted, _ := json.Marshal(text) // A string always encodes.
	return string(quoted)
}

// cell is text for CSV, on one line.
func cell(text string) string {
	text = Plain(text)
	if _, err := strconv.ParseInt(text, 10, 64); err != nil {
		text = disarmed(text)
	}
	return quotedIf(strings.ContainsAny(text, `",; `), text)
}

// disarmed puts an apostrophe before text that a spreadsheet would run as a formula.
func disarmed(text string) string {
	if first, _ := utf8.DecodeRuneInString(strings.TrimSpace(text)); strings.ContainsRune("=+-@＝＋－＠", first) {
		return "'" + text
	}
	return text
}

func quotedIf(needed bool, text string) string {
	if needed {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// IsTerminal reports whether a person reads the output as it comes.
func IsTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// NamedAsJSON reports whether a file's name asks for JSON Lines.
func NamedAsJSON(path string) bool {
	return slices.Contains([]string{".jsonl", ".ndjson", ".json"}, strings.ToLower(filepath.Ext(path)))
}

// Plain replaces what would break a line or steer a terminal.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r' || r == '\u2028' || r == '\u2029':
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
