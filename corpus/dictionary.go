package corpus

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

// dictionary numbers words as they come. Reading text is mostly waiting for
// this table, so unlike a map it has a word and its data in one cache line, and
// lets the misses of a whole document overlap.
type dictionary struct {
	slots  []slot
	long   map[string]uint64 // serial numbers of the words that do not fit a key
	words  []wordKey         // by number
	texts  []string          // by serial number
	frozen bool              // it takes no more words
	seeds  [2]uint64
	homes  [lookupRun]int // scratch of expect
	sink   int32
}

// wordKey is a short word itself, or else zero and a serial number.
type wordKey = words.Key

type slot struct {
	key   wordKey
	id    int32 // the word's number plus one; 0 in a free slot
	place int32 // where the counter last put the word among its terms
}

func newDictionary() *dictionary {
	// Random seeds keep crafted words from colliding; numbers do not depend on them.
	return &dictionary{slots: make([]slot, 1024), long: map[string]uint64{}, seeds: [2]uint64{rand.Uint64(), rand.Uint64()}}
}

func (d *dictionary) keyOf(word []byte) wordKey {
	var padded [words.KeyBytes]byte
	if copy(padded[:], word) == len(word) {
		return wordKey{Low: binary.LittleEndian.Uint64(padded[:]), High: binary.LittleEndian.Uint64(padded[8:])}
	}
	serial, known := d.long[string(word)]
	if !known && d.frozen {
		return wordKey{High: math.MaxUint64}
	}
	if !known {
		serial, d.texts = uint64(len(d.texts)), append(d.texts, string(word))
		d.long[d.texts[serial]] = serial
	}
	return wordKey{High: serial}
}

// appendWord appends the word of a number.
func (d *dictionary) appendWord(text []byte, number int32) []byte {
	key := d.words[number]
	if key.Low == 0 {
		return append(text, d.texts[key.High]...)
	}
	return bytes.TrimRight(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(text, key.Low), key.High), "\x00")
}

func (d *dictionary) word(number int32) string {
	return string(d.appendWord(make([]byte, 0, 32), number))
}

// numberOf returns a word's number, giving it the next if it is new.
func (d *dictionary) numberOf(word string) int32 { return d.find(d.keyOf([]byte(word))).id - 1 }

func (d *dictionary) home(key wordKey) int {
	high, low := bits.Mul64(key.Low^d.seeds[0], key.High^d.seeds[1])
	return int((high ^ low) * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(uint64(len(d.slots)-1)))
}

// lookupRun is the most keys that are expected at once.
const lookupRun = 128

// expect brings the slots of some keys into the cache, and returns where they are likely to be. That lasts until the next call.
func (d *dictionary) expect(keys []wordKey) []int {
	homes, slots := d.homes[:len(keys)], d.slots
	for j, key := range keys {
		homes[j] = d.home(key)
	}
	var sink int32
	for _, home := range homes { // The shorter this loop, the more misses overlap. A slot may lie in two lines.
		s := &slots[home]
		sink += int32(s.key.Low) + s.place
	}
	d.sink = sink
	return homes
}

// find returns a word's slot, numbering it if it is new, or a free one if it is frozen.
// The slot is valid until the next call.
func (d *dictionary) find(key wordKey) *slot {
	s := d.probe(key)
	if s.id != 0 || d.frozen {
		return s
	}
	if old := d.slots; 8*len(d.words) > 5*len(old) {
		d.slots = machine.Aligned[slot](2 * len(old))
		for _, moved := range old {
			if moved.id != 0 {
				*d.probe(moved.key) = moved
			}
		}
		s = d.probe(key)
	}
	d.words = append(d.words, key)
	*s = slot{key: key, id: int32(len(d.words))}
	return s
}

func (d *dictionary) probe(key wordKey) *slot {
	for at := d.home(key); ; at = (at + 1) & (len(d.slots) - 1) {
		if s := &d.slots[at]; s.key == key || s.id == 0 {
			return s
		}
	}
}
