package source

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// This file knows the names of encodings.

var codePageName = regexp.MustCompile(`^(?:cp|ms|windows|win|ibm|oem)?-?0*(\d+)$`)

// codePages has Windows' numbers for the encodings whose names lack them.
var codePages = map[string]string{
	"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "858": "ibm00858", "1200": "utf-16le", "1201": "utf-16be",
	"10000": "macintosh", "10007": "x-mac-cyrillic", "20127": "us-ascii", "20866": "koi8-r", "21866": "koi8-u", "20932": "euc-jp", "51932": "euc-jp",
	"50220": "iso-2022-jp", "51949": "euc-kr", "54936": "gb18030", "65001": "utf-8",
	"28591": "iso-8859-1", "28592": "iso-8859-2", "28593": "iso-8859-3", "28594": "iso-8859-4", "28595": "iso-8859-5", "28596": "iso-8859-6",
	"28597": "iso-8859-7", "28598": "iso-8859-8", "28599": "iso-8859-9", "28603": "iso-8859-13", "28605": "iso-8859-15",
}

// encodingNamed takes the names that browsers know, Windows' numbers, and Python's spellings such as latin-1 and utf-8-sig.
func encodingNamed(name string) (encoding.Encoding, error) {
	hyphened := strings.TrimSuffix(strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "_", "-"), "-sig")
	spellings := []string{name, hyphened, strings.ReplaceAll(hyphened, "-", "")}
	if number := codePageName.FindStringSubmatch(hyphened); number != nil {
		spellings = append(spellings, codePages[number[1]], "windows-"+number[1], "ibm"+number[1])
	}
	for _, lookUp := range []func(string) (encoding.Encoding, error){htmlindex.Get, ianaindex.IANA.Encoding} {
		for _, spelling := range spellings {
			if code, err := lookUp(spelling); err == nil && code != nil {
				return code, nil
			}
		}
	}
	return nil, fmt.Errorf("unknown encoding %q: try utf-8, utf-16le, windows-1252, shift_jis, gbk, or a code page such as cp932", name)
}

func nameOf(code encoding.Encoding) string {
	name, err := htmlindex.Name(code)
	switch written := fmt.Sprint(code); {
	case strings.HasPrefix(written, "UTF-16") || strings.HasPrefix(written, "UTF-32"):
		return written[:len("UTF-16")]
	case err != nil:
		return written
	}
	return name
}
