package dictionary

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// List is the words that a dictionary had at one time, by their numbers. Later words do not disturb it.
type List struct {
	keys      [][]Key // of each shard
	texts     [][]byte
	shardBits int
}

// List returns the words so far.
func (d *Dictionary) List() *List {
	l := &List{shardBits: d.shardBits}
	for at := range d.shards {
		d.shards[at].Lock()
		l.keys = append(l.keys, d.shards[at].keys)
		l.texts = append(l.texts, d.tables[at].Load().text)
		d.shards[at].Unlock()
	}
	return l
}

// End is above every number.
func (l *List) End() int {
	longest := slices.MaxFunc(l.keys, func(a, b []Key) int { return len(a) - len(b) })
	return len(longest) << l.shardBits
}

func (l *List) key(number int32) (key Key, text []byte) {
	shard := int(number) & (len(l.keys) - 1)
	return l.keys[shard][number>>l.shardBits], l.texts[shard]
}

// ID returns the integer that NumberOfID gave a number.
func (l *List) ID(number int32) uint64 {
	key, _ := l.key(number)
	return key.High
}

// Word returns the word of a number.
func (l *List) Word(number int32) string {
	key, text := l.key(number)
	if isLong(key) {
		return string(longWord(text, key))
	}
	var padded [16]byte
	binary.LittleEndian.PutUint64(padded[:], key.Low)
	binary.LittleEndian.PutUint64(padded[8:], key.High)
	return string(bytes.TrimRight(padded[:], "\x00"))
}
