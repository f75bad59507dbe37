package words

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file has the signs that may stand within a word, a link or a name.

var joiningSigns = func() (signs joiners) {
	for _, sign := range []byte("'`\"+:.") {
		signs[sign] = beforeOther
	}
	signs['#'] = beforeAny
	return signs
}()

// withAttachments returns a run of letters with what belongs to it, as in C++, C#, won't and ארה״ב, and with any suffix.
func (s *styled) withAttachments(text []byte, start, end int) passed {
	for {
		rest := text[end:]
		sign, size := s.first(rest)
		switch {
		case bytes.HasPrefix(rest, []byte("++")) && isASCIILetter(text[end-1]) && (len(rest) == 2 || !isASCIILetter(rest[2])):
			return passed{start: start, end: end + 2, next: end + 2}
		case sign.folded == "#" && end-start == 1 && isASCIILetter(text[start]) && s.classOf(rest[size:]) != letter:
			return passed{start: start, end: end + size, next: end + size}
		case sign.class != apostrophe && sign.folded != "״" || s.classOf(rest[size:]) != letter:
			return passed{start: start, end: end, next: end}
		}
		head, tail := text[start:end], text[end+size:s.endOfRun(text, end+size, false)]
		tailEnd := end + size + len(tail)
		switch {
		case areOneWord(head, sign.class == apostrophe, tail):
			end = tailEnd
		case sign.class == apostrophe && (s.DropsSuffixes || len(head) > 1 && suffixes[string(s.fold(tail))]):
			return passed{start: start, end: end, suffix: end + size, next: tailEnd}
		default:
			return passed{start: start, end: end, next: end}
		}
	}
}

func isASCIILetter(b byte) bool { return b|0x20 >= 'a' && b|0x20 <= 'z' }

// areOneWord judges the letters before and after an apostrophe or a double quote.
func areOneWord(head []byte, isApostrophe bool, tail []byte) bool {
	before, _ := utf8.DecodeLastRune(head)
	after, size := utf8.DecodeRune(tail)
	bothAre := func(script *unicode.RangeTable) bool { return unicode.Is(script, before) && unicode.Is(script, after) }
	if !isApostrophe { // The mark of a Hebrew acronym stands before its last letter, or before its plural ending.
		return bothAre(unicode.Hebrew) && slices.Contains([]string{"", "ים", "ית", "י"}, string(tail[size:]))
	}
	isNot := before|0x20 == 'n' && after|0x20 == 't' && len(tail) == 1
	return isNot || bothAre(unicode.Hebrew) || bothAre(unicode.Cyrillic)
}

// suffixes follow an apostrophe in English or Turkish. None begins a word of note after an elided article, as in l'eau.
var suffixes = func() map[string]bool {
	set := map[string]bool{}
	for suffix := range strings.FieldsSeq(`s d m ll re ve
		a e ı i u ü ya ye yı yi yu yü na ne nı ni nu nü ın in un ün nın nin nun nün la le yla yle lı li lu lü
		da de ta te nda nde dan den tan ten ndan nden daki deki taki teki ndaki ndeki dır dir dur dür tır tir tur tür`) {
		set[suffix] = true
	}
	return set
}()

// endOfLink returns where a link ends that begins with a word, or 0 if no link does.
func (s *styled) endOfLink(text []byte, start, wordEnd int) int {
	if !beginsLink(text[start:wordEnd], text[wordEnd:]) || isOneField(text) {
		return 0
	}
	end := wordEnd
	for end < len(text) {
		c, size := s.first(text[end:])
		isSignInLink := text[end] > ' ' && text[end] < utf8.RuneSelf && strings.IndexByte(`"<>|`, text[end]) < 0
		if c.class != letter && c.class != attached && !isSignInLink {
			break
		}
		end += size
	}
	return end
}

// isOneField is true of a document that is only a link. It keeps its words, since nothing else would tell it from other documents.
func isOneField(text []byte) bool {
	const longestLink = 2048
	return len(text) <= longestLink && !bytes.ContainsFunc(bytes.TrimRight(text, " \r\n"), func(r rune) bool { return r <= ' ' || IsUnspaced(r) })
}

// beginsLink is true of a scheme, of www, and of a host of a common kind that has a path.
func beginsLink(word, rest []byte) bool {
	const longestHost = 64
	switch {
	case len(rest) < 2:
		return false
	case rest[0] != '.':
		return bytes.HasPrefix(rest, []byte("://"))
	case bytes.EqualFold(word, []byte("www")):
		return isASCIILetter(rest[1])
	}
	domain := 0
	for at, b := range rest[:min(len(rest), longestHost)] {
		switch {
		case b == '/':
			return slices.Contains(commonDomains, string(rest[domain:at]))
		case b == '.':
			domain = at
		case b >= utf8.RuneSelf || asciiWord[b] == 0 && b != '-':
			return false
		}
	}
	return false
}

// commonDomains lacks .net and .io, which end the names of software too.
var commonDomains = []string{".com", ".org", ".gov", ".edu", ".co", ".ly", ".me", ".be", ".gl"}
