package source

import (
	"bytes"
	"cmp"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// decode puts a decoder in front of text that is not UTF-8, and mends old line ends.
// With utf8First, charset is only for text that is evidently not UTF-8.
func (s *Source) decode(charset string, utf8First bool) error {
	head := s.Head()
	code, err := chooseEncoding(head, charset)
	if err != nil {
		return err
	}
	const mark = "\ufeff"
	switch kind := classify(head); {
	case bytes.HasPrefix(head, []byte(mark)):
		s.start = int64(len(mark))
		_, _ = s.Discard(len(mark)) // It is in the buffer.
	case code != nil && (!utf8First || kind != someUTF8):
		s.encoding = nameOf(code)
		s.through(transform.NewReader(s.Reader, code.NewDecoder()))
	case charset == "":
		s.guess = kind
		if kind == unclear {
			s.unclearHead = bytes.Clone(head)
		}
	}
	head = s.Head()
	if bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head[:max(len(head)-1, 0)], '\r') >= 0 {
		s.through(returnsAsNewlines{s.Reader})
	}
	return nil
}

// Encoding names the encoding of the text which has been read, and says whether it was a guess.
func (s *Source) Encoding() (name string, guessed bool) {
	if s.decodedWestern {
		return "windows-1252", true
	}
	return cmp.Or(s.encoding, "UTF-8"), false
}

// DecodeAs decodes text from the encoding that it declares, if that is a known encoding
// other than UTF-8.
func (s *Source) DecodeAs(charset string, text []byte) []byte {
	code, err := htmlindex.Get(charset)
	if err != nil || code == unicode.UTF8 || nameOf(code) == "UTF-16" {
		return text
	}
	s.encoding = nameOf(code)
	decoded, _ := code.NewDecoder().Bytes(text) // It replaces what it cannot decode.
	return decoded
}

// CheckEncoding reports whether charset names an encoding.
func CheckEncoding(charset string) error {
	_, err := chooseEncoding(nil, charset)
	return err
}

// chooseEncoding returns nil for UTF-8. A byte-order mark outranks charset.
func chooseEncoding(head []byte, charset string) (encoding.Encoding, error) {
	switch has := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }; {
	case has("\xff\xfe\x00\x00") || has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case has("\xff\xfe") || has("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case charset != "":
		code, err := encodingNamed(charset)
		if err != nil || code == unicode.UTF8 {
			return nil, err
		}
		return code, nil
	}
	// Unmarked UTF-16 of mostly ASCII has a zero in every other byte.
	var zeros [2]int
	head = head[:min(len(head), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for odd, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if 4*zeros[odd] > len(head) && 20*zeros[1-odd] < zeros[odd] {
			return unicode.UTF16(order, unicode.IgnoreBOM), nil
		}
	}
	return nil, nil
}

// returnsAsNewlines reads the line ends of classic Mac OS.
type returnsAsNewlines struct{ io.Reader }

func (r returnsAsNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		if b == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}
