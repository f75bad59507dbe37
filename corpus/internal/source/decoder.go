package source

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// Decoder makes UTF-8 of the parts of an input that are used. It serves one goroutine, so each worker has a copy.
type Decoder struct {
	cellEncoding   encoding.Encoding // that the user has named for a binary file's text, or nil
	guess          evidence
	unclearHead    []byte // the start of the input, if that is in no evident encoding
	decodedWestern bool
}

// Join takes over what a copy of the decoder has found.
func (d *Decoder) Join(other Decoder) { d.decodedWestern = d.decodedWestern || other.decodedWestern }

// Text returns some of the input as UTF-8. Other bytes are an error, unless they are
// evidently Western text in windows-1252.
func (d *Decoder) Text(text []byte) ([]byte, error) {
	if utf8.Valid(text) {
		return text, nil
	}
	if d.cellEncoding != nil {
		return d.cellEncoding.NewDecoder().Bytes(text)
	}
	if d.guess == western || d.guess == onlyASCII && classify(text) == western {
		d.decodedWestern = true
		return charmap.Windows1252.NewDecoder().Bytes(text)
	}
	return nil, &notUTF8{text[FirstInvalid(text)], bytes.Clone(text), d.unclearHead}
}

// notUTF8 is the error for a byte of some text. Its advice is worked out only if it is shown.
type notUTF8 struct {
	fault      byte
	text, head []byte
}

func (e *notUTF8) Error() string {
	likely := likelyEncodings(slices.Concat(e.text, []byte{'\n'}, e.head))
	if len(likely) == 0 {
		return fmt.Sprintf("byte 0x%02X is not UTF-8; name the file's encoding, as in --encoding windows-1252", e.fault)
	}
	return fmt.Sprintf("byte 0x%02X is not UTF-8; name the file's encoding with --encoding: its bytes make sense in %s", e.fault, strings.Join(likely, " or "))
}

// String is Text for a string.
func (d *Decoder) String(text string) (string, error) {
	if utf8.ValidString(text) {
		return text, nil
	}
	decoded, err := d.Text([]byte(text))
	return string(decoded), err
}

// Lossless is String for text that is only passed on. A byte that cannot be decoded is spelled out, as in \xFF.
func (d *Decoder) Lossless(text string) string {
	if decoded, err := d.String(text); err == nil {
		return decoded
	}
	var spelled strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&spelled, `\x%02X`, text[0])
		} else {
			spelled.WriteRune(r)
		}
		text = text[size:]
	}
	return spelled.String()
}

// FirstInvalid returns the place of the first byte that is not UTF-8, or else the text's length.
func FirstInvalid(text []byte) (at int) {
	for at < len(text) {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	return at
}
