// Package dictionary numbers words as they come, for many workers at once.
//
// Reading text is mostly waiting for this table. So unlike a map it has a word and its number side by side,
// and lets the cache misses of a whole document overlap. Looking a word up writes nothing, and takes no lock.
// A new word locks one of several shards, which its hash picks.
//
// Numbers are small, but may have gaps and differ from run to run. No result may depend on them.
package dictionary

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"iter"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Key is a word of up to words.KeyBytes itself. The first byte of any other key is zero.
type Key = words.Key

// Dictionary is safe for concurrent use.
type Dictionary struct {
	tables    []atomic.Pointer[table] // of each shard
	shards    []shard
	shardBits int
	seeds     [2]uint64 // They are random, which keeps crafted words from colliding.
	longSeed  maphash.Seed
	_         machine.Padding

	carving sync.Mutex
	slabs   map[int][]slot // what is left for tables of each size
}

// table is what readers see of a shard. When its slots or its text are full, a larger table replaces it.
type table struct {
	slots []slot
	text  []byte // the long words, end to end
}

// slot is written once: first the key, and then the id. A long word's key has its hash, and its place in the text.
type slot struct {
	key Key
	id  int32 // the word's number plus one, or free, or dropped
}

const free, dropped = 0, -1

// shard is what only writers use.
type shard struct {
	sync.Mutex
	keys      []Key // of its words, in the order of their numbers
	filled    int   // slots
	textBytes int
	_         machine.Padding
}

// New returns a dictionary that drops some words. For one worker, its numbers are 0, 1, 2 and so on.
func New(workers int, drop iter.Seq[string]) *Dictionary {
	const mostShardBits, firstSlots = 8, 64
	d := &Dictionary{seeds: [2]uint64{rand.Uint64(), rand.Uint64()}, longSeed: maphash.MakeSeed(), slabs: map[int][]slot{}}
	if workers > 1 {
		d.shardBits = min(bits.Len(uint(4*workers-1)), mostShardBits)
	}
	d.tables = make([]atomic.Pointer[table], 1<<d.shardBits)
	d.shards = make([]shard, 1<<d.shardBits)
	for at := range d.tables {
		d.tables[at].Store(&table{slots: d.carve(firstSlots)})
	}
	if drop != nil {
		for word := range drop {
			key, long := d.slotKey([]byte(word))
			d.insert(key, long, true)
		}
	}
	return d
}

// carve returns the slots of a table. Shards grow at about the same time, so
// all tables of one size share an allocation, which is large enough for huge pages.
func (d *Dictionary) carve(size int) []slot {
	d.carving.Lock()
	defer d.carving.Unlock()
	slab := d.slabs[size]
	if slab == nil {
		slab = machine.Aligned[slot](size << d.shardBits)
	}
	d.slabs[size] = slab[size:]
	if len(slab) == size {
		delete(d.slabs, size)
	}
	return slab[:size:size]
}

// slotKey returns the key by which a word is found, and the word if it is too long to be its own key.
func (d *Dictionary) slotKey(word []byte) (key Key, long []byte) {
	var padded [words.KeyBytes]byte
	if copy(padded[:], word) < len(word) {
		return Key{Low: (maphash.Bytes(d.longSeed, word) | 1) << 8}, word
	}
	return Key{Low: binary.LittleEndian.Uint64(padded[:]), High: binary.LittleEndian.Uint64(padded[8:])}, nil
}

// KeyOf returns a word's key for AppendNumbers. A long word is looked up at once, and its key is just its id.
func (d *Dictionary) KeyOf(word []byte) Key {
	key, long := d.slotKey(word)
	if long != nil {
		return Key{High: uint64(d.find(key, long))}
	}
	return key
}

// Number returns a word's number, which is negative if the word is dropped. The word must be neither empty nor have a zero byte.
func (d *Dictionary) Number(word string) int32 { return d.find(d.slotKey([]byte(word))) - 1 }

// NumberOfID is Number for a dictionary that has integers in place of words.
func (d *Dictionary) NumberOfID(id uint64) int32 { return d.find(Key{Low: 1, High: id}, nil) - 1 }

// AppendNumbers appends the numbers of some words, but for the dropped words.
func (d *Dictionary) AppendNumbers(numbers []int32, keys []Key) []int32 {
	const run = 64
	var homes [run]*slot
	end := len(numbers)
	numbers = slices.Grow(numbers, len(keys))[:end+len(keys)]
	for keys := range slices.Chunk(keys, run) {
		for j, key := range keys {
			hash := d.hash(key)
			t := d.tables[d.shardOf(hash)].Load()
			homes[j] = &t.slots[t.home(hash)]
		}
		for _, s := range homes[:len(keys)] { // The shorter this loop, the more misses overlap. A slot may lie in two lines.
			atomic.LoadUint64(&s.key.Low)
			atomic.LoadInt32(&s.id)
		}
		for j, key := range keys {
			id := atomic.LoadInt32(&homes[j].id)
			if id == free || homes[j].key != key {
				id = d.find(key, nil)
			}
			numbers[end] = id - 1
			end += int(uint32(^id) >> 31) // Whether a word is dropped cannot be predicted, so this is no branch.
		}
	}
	return numbers[:end]
}

func (d *Dictionary) hash(key Key) uint64 {
	high, low := bits.Mul64(key.Low^d.seeds[0], key.High^d.seeds[1])
	return (high ^ low) * 0x9e3779b97f4a7c15
}

func (d *Dictionary) shardOf(hash uint64) int { return int(hash>>56) & (len(d.tables) - 1) }

func (t *table) home(hash uint64) int { return int(hash>>24) & (len(t.slots) - 1) }

// find returns a word's id, and gives it a number if it is new.
func (d *Dictionary) find(key Key, long []byte) int32 {
	if key.Low == 0 {
		return int32(key.High)
	}
	hash := d.hash(key)
	if _, id := d.tables[d.shardOf(hash)].Load().probe(hash, key, long); id != free {
		return id
	}
	return d.insert(key, long, false)
}

// probe returns a word's slot and id, or the free slot where it would go.
func (t *table) probe(hash uint64, key Key, long []byte) (*slot, int32) {
	for at := t.home(hash); ; at = (at + 1) & (len(t.slots) - 1) {
		s := &t.slots[at]
		id := atomic.LoadInt32(&s.id)
		switch {
		case id == free || long == nil && s.key == key:
			return s, id
		case long != nil && s.key.Low == key.Low && bytes.Equal(longWord(t.text, s.key), long):
			return s, id
		}
	}
}

// lengthBits of a long word's place are its length, and the rest are its start.
const lengthBits = 30

// longWord returns the word of a slot's key, or nil if the text is older than the key.
func longWord(text []byte, key Key) []byte {
	start, length := key.High>>lengthBits, key.High&(1<<lengthBits-1)
	if start+length > uint64(len(text)) {
		return nil
	}
	return text[start : start+length]
}

// insert returns a word's id, and enters the word unless another worker has just done so.
func (d *Dictionary) insert(key Key, long []byte, drop bool) int32 {
	hash := d.hash(key)
	at := d.shardOf(hash)
	own := &d.shards[at]
	own.Lock()
	defer own.Unlock()
	t := d.withRoom(at, len(long))
	s, id := t.probe(hash, key, long)
	if id != free {
		return id
	}
	if long != nil {
		key.High = uint64(own.textBytes)<<lengthBits | uint64(len(long))
		own.textBytes += copy(t.text[own.textBytes:], long)
	}
	id = dropped
	if !drop {
		id = int32(len(own.keys)<<d.shardBits|at) + 1
		own.keys = append(own.keys, key)
	}
	own.filled++
	s.key.High = key.High
	atomic.StoreUint64(&s.key.Low, key.Low)
	atomic.StoreInt32(&s.id, id)
	return id
}

// withRoom returns the table of a locked shard, with room for another word and some bytes of text.
func (d *Dictionary) withRoom(at, textBytes int) *table {
	own, old := &d.shards[at], d.tables[at].Load()
	lacksSlots, lacksText := 8*own.filled > 5*len(old.slots), own.textBytes+textBytes > len(old.text)
	if !lacksSlots && !lacksText {
		return old
	}
	t := &table{old.slots, old.text}
	if lacksText {
		t.text = machine.Reuse[byte](nil, (own.textBytes+textBytes)*3/2+256)
		copy(t.text, old.text)
	}
	if lacksSlots {
		t.slots = d.carve(2 * len(old.slots))
		for _, moved := range old.slots {
			if moved.id != free {
				d.move(moved, t)
			}
		}
	}
	d.tables[at].Store(t)
	return t
}

// move puts a slot in a table that no reader has yet.
func (d *Dictionary) move(s slot, t *table) {
	key := s.key
	if isLong(key) {
		key.High = 0
	}
	at := t.home(d.hash(key))
	for t.slots[at].id != free {
		at = (at + 1) & (len(t.slots) - 1)
	}
	t.slots[at] = s
}

func isLong(key Key) bool { return uint8(key.Low) == 0 }
