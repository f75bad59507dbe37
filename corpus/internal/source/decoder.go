package source

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// Decoder makes UTF-8 of the parts of an input that are used. It serves one goroutine, so each worker has a copy.
type Decoder struct {
	cellEncoding   encoding.Encoding // that the user has named for a binary file's text, or nil
	guess          evidence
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
	return nil, fmt.Errorf("byte 0x%02X is not UTF-8; name the file's encoding, as in --encoding windows-1252", text[FirstInvalid(text)])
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
