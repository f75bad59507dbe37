package words

import "unicode/utf8"

// This file cuts the scripts without spaces, and Hangul, into terms. That needs no dictionary.
//
// Terms are overlapping pairs of units. A unit is a character with its marks, and in Thai and Lao with its vowels.
// Japanese changes its script between words, which does better: a run of katakana is one term, and
// hiragana, which spells endings and particles, counts only where it stands alone.

// cut calls term with the place of each term in a run.
func (a *alphabet) cut(run []byte, term func(start, end int)) {
	for start := 0; start < len(run); {
		script, end := a.classOf(run[start:]), start
		for end < len(run) && a.classOf(run[end:]) == script {
			end = a.endOfUnit(run, end)
		}
		switch {
		case script == katakana:
			term(start, end)
		case script != hiragana || end-start == len(run):
			a.cutPairs(run[:end], start, term)
		}
		start = end
	}
}

// cutPairs gives the pairs from a place to the end of a run, or else the only unit there.
func (a *alphabet) cutPairs(run []byte, start int, term func(start, end int)) {
	second := a.endOfUnit(run, start)
	if second == len(run) {
		term(start, second)
	}
	for second < len(run) {
		end := a.endOfUnit(run, second)
		term(start, end)
		start, second = second, end
	}
}

func (a *alphabet) endOfUnit(run []byte, at int) int {
	for {
		r, size := utf8.DecodeRune(run[at:])
		at += size
		next, _ := utf8.DecodeRune(run[at:])
		if at == len(run) || !areInOneUnit(r, next) && a.classOf(run[at:]) != attached {
			return at
		}
	}
}

// areInOneUnit is true after a Thai or Lao vowel that is written before its consonant, and before a vowel that is written after it.
func areInOneUnit(before, after rune) bool {
	const thai, lao = 0xe00, 0xe80
	if before < thai || before >= lao+0x80 || after < thai || after >= lao+0x80 {
		return false
	}
	before, after = before&0x7f+thai, after&0x7f+thai // Lao's letters lie as Thai's do.
	return before >= 'เ' && before <= 'ไ' || after >= 'ะ' && after <= 'ำ' || after == 'ๅ'
}
