package kernels

import "encoding/binary"

// Marks classes 64 bytes of text, with a bit for each, from the lowest up.
type Marks struct {
	Word    uint64 // an ASCII letter or digit, an underscore, or any byte outside ASCII
	Foreign uint64 // a byte outside ASCII
}

// markedBytes is how many bytes one Marks has.
const markedBytes = 64

// Fold copies text to folded with its ASCII letters in lower case, and marks which bytes may belong to
// words. It fills up the text's last 64 bytes with zeros, so folded needs room for those too.
func (s Set) Fold(folded []byte, marks []Marks, text []byte) error {
	whole, all := len(text)/markedBytes, (len(text)+markedBytes-1)/markedBytes
	if len(marks) < all || len(folded) < all*markedBytes {
		return errArgument
	}
	const step = callWork / markedBytes
	for done := 0; done < whole; done += step {
		s.fold(folded[done*markedBytes:], marks[done:min(done+step, whole)], text[done*markedBytes:])
	}
	if whole < all {
		var last [markedBytes]byte
		copy(last[:], text[whole*markedBytes:])
		s.fold(folded[whole*markedBytes:], marks[whole:all], last[:])
	}
	return nil
}

// foldGeneric takes eight bytes at a time. With their top bits cleared they can be added to without a carry.
func foldGeneric(folded []byte, marks []Marks, text []byte) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	within := func(bytes, first, last uint64) uint64 {
		return (bytes + (0x80-first)*ones) &^ (bytes + (0x7f-last)*ones)
	}
	gather := func(bytes uint64) uint64 { return bytes & tops * 0x0002040810204081 >> 56 }
	for i := range marks {
		var m Marks
		for shift := 0; shift < markedBytes; shift += 8 {
			at := i*markedBytes + shift
			bytes := binary.LittleEndian.Uint64(text[at:])
			ascii := bytes &^ tops
			letters := within(ascii|0x20*ones, 'a', 'z')
			m.Word |= gather(bytes|letters|within(ascii, '0', '9')|within(ascii, '_', '_')) << shift
			m.Foreign |= gather(bytes) << shift
			binary.LittleEndian.PutUint64(folded[at:], bytes|letters&^bytes&tops>>2)
		}
		marks[i] = m
	}
}
