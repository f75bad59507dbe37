package source

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// evidence is what some bytes say of their encoding.
type evidence int

const (
	unclear   evidence = iota // not UTF-8, and not evidently anything else
	onlyASCII                 // says nothing of what may follow
	someUTF8                  // valid, and more than ASCII
	western                   // Western European text in windows-1252
)

// The characters of windows-1252 that Western text has. The others, and these in
// the wrong places, are what other code pages look like when read as it.
const (
	westernLetters = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜŒ"
	withinWords    = "’‘´–—…·\u00a0\u00ad"
	besideWords    = "“”„«»¿¡€£¥¢°ºª§©®™•±×÷µ²³¼½¾"
)

// classify looks at the start of a file, or at a piece of it.
func classify(text []byte) evidence {
	if !slices.ContainsFunc(text, func(b byte) bool { return b >= utf8.RuneSelf }) {
		return onlyASCII
	}
	if at := FirstInvalid(text); at == len(text) || len(text) >= headBytes && !utf8.FullRune(text[at:]) {
		return someUTF8
	}
	if looksWestern(text) {
		return western
	}
	return unclear
}

// looksWestern reports whether nearly all bytes beyond ASCII make sense as windows-1252.
func looksWestern(text []byte) bool {
	at := func(i int) rune {
		if i < 0 || i >= len(text) {
			return ' '
		}
		return charmap.Windows1252.DecodeByte(text[i])
	}
	high, odd, seen := 0, 0, map[rune]bool{}
	for i, b := range text {
		if b < utf8.RuneSelf {
			continue
		}
		_, sizeAsUTF8 := utf8.DecodeRune(text[i:])
		high, seen[at(i)] = high+1, true
		if sizeAsUTF8 > 1 || !fitsWestern(at(i-1), at(i), at(i+1)) {
			odd++
		}
	}
	// No Western language has both; Czech in windows-1250 seems to.
	czech := seen['ø'] && (seen['ì'] || seen['ù'])
	return 50*odd <= high && !czech && !seemsEastern(text)
}

// fitsWestern judges a character beyond ASCII by its neighbours.
func fitsWestern(before, r, after rune) bool {
	switch {
	case strings.ContainsRune(westernLetters, r):
		inForeignWord := before >= utf8.RuneSelf && unicode.IsLetter(before) && after >= utf8.RuneSelf && unicode.IsLetter(after)
		return !inForeignWord && (!unicode.IsUpper(r) || !unicode.IsLower(before))
	case strings.ContainsRune(besideWords, r):
		return !unicode.IsLetter(before) || !unicode.IsLetter(after)
	}
	return strings.ContainsRune(withinWords, r)
}
