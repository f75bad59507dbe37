package words

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
)

func checkKeys(t *testing.T, s *Splitter, text string) {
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
	var s Splitter
	var text strings.Builder
	for r := range unicode.MaxRune + 1 {
		if !unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.P, unicode.S, unicode.Z, unicode.Cc, unicode.Cf) && r%64 != 0 {
			continue // The unassigned and private ones are all alike.
		}
		text.WriteString("Ab" + string(r) + "cD " + string(r) + " xy ")
	}
	checkKeys(t, &s, text.String())
}

func TestKeysAreTheWordsOfSplitAtEveryLengthAndPlace(t *testing.T) {
	var s Splitter
	parts := []string{" ", " ", ",", "\x00", "a", "Z", "_", "9", "@[`{/:", "é", "ß", "\u00ad", "中文", "—", "ABCDEFGH", "abcdefg", strings.Repeat("q", 60)}
	for seed := range uint64(3000) {
		r, text := rand.New(rand.NewPCG(seed, 0)), ""
		for range r.IntN(80) {
			text += parts[r.IntN(len(parts))]
		}
		checkKeys(t, &s, text)
	}
}
