package source

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file says in which encodings some bytes make sense.

// reading is an encoding, with a judge of the text that it gives. The judge returns the share of the text that suits it.
type reading struct {
	encoding, script string
	suits            func(raw []byte, text string) float64
}

var (
	westernAlphabets = latin("àâæçèéêëîïôœùûüÿ", "äéöüß", "áéíñóúü", "àáâãçéêíóôõúü", "àèéìíòóùú", "àçèéíïòóúü", "åæéø", "åäéö", "áèéëïóöü", "äõöüšž")
	centralAlphabets = latin("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "âăîşţ")
)

// readings has the narrower of two that overlap first: all common Korean bytes are common Chinese too.
var readings = []reading{
	{"windows-1252", "Western European", westernAlphabets},
	{"windows-1250", "Central European", centralAlphabets},
	{"iso-8859-2", "Central European", centralAlphabets},
	{"windows-1254", "Turkish", latin("âçğıîöşûü")},
	{"windows-1257", "Baltic", latin("ąčęėįšųūž", "āčēģīķļņšūž")},
	{"euc-kr", "Korean", leadBytes(0xa1, 0xa1, 0xa3, 0xb0, 0xc8)},
	{"shift_jis", "Japanese", leadBytes(0x40, 0x81, 0x83, 0x88, 0x98)},
	{"gbk", "Chinese", leadBytes(0xa1, 0xa1, 0xa3, 0xb0, 0xd7)},
	{"euc-jp", "Japanese", leadBytes(0xa1, 0xa1, 0xa5, 0xb0, 0xcf)},
	{"big5", "traditional Chinese", leadBytes(0x40, 0xa1, 0xa3, 0xa4, 0xc6)},
	{"windows-1251", "Cyrillic", frequent("оеаинтср")},
	{"koi8-r", "Cyrillic", frequent("оеаинтср")},
	{"ibm866", "Cyrillic", frequent("оеаинтср")},
	{"windows-1253", "Greek", frequent("αοιετσνςάέίό")},
	{"windows-1255", "Hebrew", frequent("יוהמלארת")},
	{"windows-1256", "Arabic", frequent("اليمونرت")},
	{"windows-874", "Thai", frequent("านรอกเงม่้ั")},
}

// sensible is the share of a text that must suit a reading.
const sensible = 0.9

// sense returns how well some bytes suit the reading.
func (r reading) sense(raw []byte) float64 {
	code, _ := encodingNamed(r.encoding)    // It is a known name.
	text, _ := code.NewDecoder().Bytes(raw) // It replaces what it cannot decode.
	if bytes.Count(text, []byte("\ufffd")) > 2 {
		return 0
	}
	return r.suits(raw, string(text))
}

// likelyEncodings returns the few in which some bytes make most sense, each with its script.
func likelyEncodings(raw []byte) (likely []string) {
	const most = 3
	if isMostlyUTF8(raw) {
		return nil
	}
	senses := map[string]float64{}
	for _, r := range readings {
		if sense := r.sense(raw); sense >= sensible {
			name := r.encoding + " (" + r.script + ")"
			likely, senses[name] = append(likely, name), min(sense, 1)
		}
	}
	slices.SortStableFunc(likely, func(a, b string) int { return cmp.Compare(senses[b], senses[a]) })
	return likely[:min(len(likely), most)]
}

// isMostlyUTF8 is true of text in UTF-8 that has a stray byte.
func isMostlyUTF8(raw []byte) bool {
	balance := 0
	for _, r := range string(raw) {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	return balance > 0
}

// seemsEastern reports whether bytes that could be Western have the letters of one Central European language, and not of one Western language.
func seemsEastern(raw []byte) bool {
	const fewAccents = 100 // Fewer than one byte in so many are names and loans, from any language.
	accents := 0
	for _, b := range raw {
		accents += int(b / 0xc0)
	}
	central := readings[1].sense(raw)
	return fewAccents*accents >= len(raw) && central >= 0.98 && readings[0].sense(raw) < central-0.02
}

// latin judges by the alphabet that has most of the letters beyond ASCII. Signs within a word count against it.
func latin(alphabets ...string) func([]byte, string) float64 {
	return func(_ []byte, text string) (best float64) {
		runes := []rune(" " + strings.ToLower(text) + " ")
		fitting, all, letters := make([]int, len(alphabets)), 0, 0
		for at := 1; at+1 < len(runes); at++ {
			before, r, after := runes[at-1], runes[at], runes[at+1]
			if unicode.IsLetter(r) {
				letters++
			}
			isSign := !unicode.IsLetter(r) && (!unicode.IsLetter(before) || !unicode.IsLetter(after) || strings.ContainsRune(withinWords, r))
			if r < utf8.RuneSelf || isSign {
				continue
			}
			all++
			for a, alphabet := range alphabets {
				if strings.ContainsRune(alphabet, r) && mayPrecede(r, after, alphabet) {
					fitting[a]++
				}
			}
		}
		if 2*all > letters+2 { // Most letters of a Latin script are ASCII.
			return 0
		}
		return float64(slices.Max(fitting)) / float64(max(all, 1))
	}
}

// mayPrecede tells è from the č, and Portuguese's õ from the ő, that have the same bytes.
func mayPrecede(r, after rune, alphabet string) bool {
	return (r != 'è' || !strings.ContainsRune("aeiou", after)) && (r != 'õ' || after == 'e' || !strings.Contains(alphabet, "ã"))
}

// leadBytes judges by the pairs of bytes that stand for signs and for common characters. It takes
// the least second byte of such pairs, and the two ranges of their first bytes.
func leadBytes(leastSecond, signsFrom, signsTo, commonFrom, commonTo byte) func([]byte, string) float64 {
	return func(raw []byte, _ string) float64 {
		common, all := 0, 0
		for at := 0; at+1 < len(raw); at++ {
			first := raw[at]
			if first < utf8.RuneSelf {
				continue
			}
			at++
			all++
			if raw[at] >= leastSecond && (first >= signsFrom && first <= signsTo || first >= commonFrom && first <= commonTo) {
				common++
			}
		}
		if all < 2 || isAmongLatinLetters(raw) {
			return 0
		}
		return float64(common) / float64(all)
	}
}

// isAmongLatinLetters reports whether most bytes beyond ASCII follow a letter of ASCII, as accents do.
func isAmongLatinLetters(raw []byte) bool {
	balance := 0
	for at := 2; at < len(raw); at++ {
		if before := raw[at-1] | 0x20; raw[at] >= utf8.RuneSelf && before >= 'a' && before <= 'z' && raw[at-2] < utf8.RuneSelf {
			balance++
		} else if raw[at] >= utf8.RuneSelf {
			balance--
		}
	}
	return balance > 0
}

// frequent judges by the commonest small letters of a script, which make up about half of its text.
func frequent(letters string) func([]byte, string) float64 {
	return func(raw []byte, text string) float64 {
		const usualShare = 0.5
		found, all := 0, 0
		for _, r := range text {
			if r >= utf8.RuneSelf {
				all++
			}
			if strings.ContainsRune(letters, r) {
				found++
			}
		}
		if isAmongLatinLetters(raw) {
			return 0
		}
		return float64(found) / float64(max(all, 1)) / usualShare
	}
}
