package words

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
)

func checkKeys(t *testing.T, s Splitter, text string) {
	var want, got, asked []string
	s.Split([]byte(text), func(word []byte) { want = append(want, string(word)) })
	keyOf := func(word []byte) Key {
		asked = append(asked, string(word))
		return Key{High: uint64(len(asked) - 1)}
	}
	var keys []Key
	for rest := []byte(text); len(rest) > 0; {
		var piece []byte
		piece, rest = Piece(rest)
		keys = s.AppendKeys(keys, piece, keyOf)
	}
	for _, key := range keys {
		if key.Low == 0 {
			got = append(got, asked[key.High])
			continue
		}
		word := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, key.Low), key.High)
		got = append(got, strings.TrimRight(string(word), "\x00"))
	}
	if !slices.Equal(got, want) {
		t.Fatalf("%.300q gave %.300q, want %.300q", text, strings.Join(got, " "), strings.Join(want, " "))
	}
}

func TestKeysAreTheWordsOfSplitForEveryCharacter(t *testing.T) {
	var text strings.Builder
	for r := range unicode.MaxRune + 1 {
		if !unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.P, unicode.S, unicode.Z, unicode.Cc, unicode.Cf) && r%64 != 0 {
			continue // The unassigned and private ones are all alike.
		}
		text.WriteString("Ab" + string(r) + "cD " + string(r) + " xy ")
	}
	checkKeys(t, Rules{}.NewSplitter(), text.String())
	checkKeys(t, styledRules.NewSplitter(), text.String())
}

func TestKeysAreTheWordsOfSplitAtEveryLengthAndPlace(t *testing.T) {
	splitters := []Splitter{Rules{}.NewSplitter(), styledRules.NewSplitter(), Rules{Spelling: Turkish, Style: &Style{}}.NewSplitter()}
	for _, style := range []Style{{DropsDigits: true}, {DropsNumbers: true}, {DropsSuffixes: true}} {
		splitters = append(splitters, Rules{Style: &style}.NewSplitter())
	}
	parts := []string{" ", " ", ",", "\x00", "a", "Z", "_", "9", "@[`{/:", "é", "ß", "\u00ad", "中文", "—", "ABCDEFGH", "abcdefg", strings.Repeat("q", 60),
		"'", "’", "n", "t", "s", "I", "+", "++", "#", ".", "://", "www", ".com/", "\"", "ש", "\u0301", "の", "™"}
	for seed := range uint64(3000) {
		r, text := rand.New(rand.NewPCG(seed, 0)), ""
		for range r.IntN(80) {
			text += parts[r.IntN(len(parts))]
		}
		for _, s := range splitters {
			checkKeys(t, s, text)
		}
	}
}
