package count

import (
	"hash/crc32"
	"slices"
	"strings"
	"sync"

	"github.com/sivf-go/kmeans/corpus/internal/dictionary"
	"github.com/sivf-go/kmeans/corpus/internal/matrix"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
)

// Rows is the rows of one block. They are valid while a collector adds them; Send keeps their entries for longer.
type Rows struct {
	Ends   []int // of each row's entries
	Keys   []int32
	Values []float32
	End    int32 // is above every key

	Notes   []Note  // of each row, or empty
	Numbers []int32 // as in matrix.Block

	Lo, Hi int         // the rows that are this rank's
	Block  *walk.Block // has the record of each row; nil where they have none
	Done   float64     // the fraction of the file that has been read, or 0 if that is not known

	words   *dictionary.Dictionary // that gave the keys
	sending func()
}

// Note is what a row has beside its entries.
type Note struct {
	walk.Document
	HasID bool // the ID was asked for, and is not merely evident

	// Sampled is the start of the text, which a sample of the documents may keep. That goes by Hash.
	Sampled string
	Hash    uint32
}

func idNote(id string) Note { return Note{Document: walk.Document{ID: id}, HasID: true} }

// Start returns the place of a row's first entry.
func (r *Rows) Start(row int) int {
	if row == 0 {
		return 0
	}
	return r.Ends[row-1]
}

// Append adds a row for this rank.
func (r *Rows) Append(keys []int32, values []float32, note Note) {
	r.Keys, r.Values = append(r.Keys, keys...), append(r.Values, values...)
	r.Ends, r.Notes = append(r.Ends, len(r.Keys)), append(r.Notes, note)
	r.Hi = len(r.Ends)
	for _, key := range keys {
		r.End = max(r.End, key+1)
	}
}

// Send has the entries of this rank's rows copied to their place. The worker that counted them does that
// before its next block, so that no other waits for it. Whoever needs them earlier calls the function that is returned.
func (r *Rows) Send(keys []int32, values []float32) (arrive func()) {
	start := r.Start(r.Lo)
	r.sending = sync.OnceFunc(func() {
		copy(keys, r.Keys[start:])
		copy(values, r.Values[start:])
	})
	return r.sending
}

func (r *Rows) reset(words *dictionary.Dictionary) {
	if r.sending != nil {
		r.sending()
	}
	clear(r.Notes)
	*r = Rows{Ends: r.Ends[:0], Keys: r.Keys[:0], Values: r.Values[:0], Notes: r.Notes[:0], words: words}
}

// belongTo gives the rows their block, which is being committed.
func (r *Rows) belongTo(b *walk.Block) { r.Block, r.Lo, r.Hi, r.Done = b, b.Lo, b.Hi, b.Done }

func (r *Rows) findEnd() {
	r.End = 0
	if len(r.Keys) > 0 {
		r.End = slices.Max(r.Keys) + 1
	}
}

// addMatrix appends rows of feature ids.
func (r *Rows) addMatrix(block *matrix.Block) {
	r.Ends, r.Values = append(r.Ends, block.Ends...), append(r.Values, block.Values...)
	r.Keys = machine.Reuse(r.Keys, len(block.IDs))
	for h, id := range block.IDs {
		r.Keys[h] = int32(id)
		if id >= directIDs {
			r.Keys[h] = keyOfID(r.words, id)
		}
	}
}

// directIDs: a feature id below this is its own key. Larger ids, as hashing makes them, are numbered from here.
const directIDs = 1 << 22

func keyOfID(large *dictionary.Dictionary, id uint64) int32 {
	if id < directIDs {
		return int32(id)
	}
	return directIDs + large.NumberOfID(id)
}

// Terms says what keys stand for: words, or else feature ids.
type Terms struct {
	*dictionary.List
	ByWord bool
}

// ID returns the feature id of a key.
func (t Terms) ID(key int32) uint64 {
	if key < directIDs {
		return uint64(key)
	}
	return t.List.ID(key - directIDs)
}

// sampledBytes of a document are kept.
const sampledBytes = 2 << 10

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (n *Note) sample() {
	text := strings.TrimSpace(n.Text)
	if len(text) > sampledBytes {
		text = text[:sampledBytes]
		if blank := strings.LastIndexByte(text, ' '); blank > sampledBytes/2 {
			text = text[:blank]
		}
	}
	n.Sampled = text
	n.Hash = uint32(machine.Mix(0, uint64(crc32.Checksum(words.BytesOf(text), castagnoli))))
}
