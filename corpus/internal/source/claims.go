package source

import (
	"bytes"
	"errors"
	"io"
)

// In a regular file, a block is only given its place in order. The worker then reads the lines itself, and counts them from 0.

// CanClaim reports whether ClaimLines serves.
func (s *Source) CanClaim() bool { return s.Size > 0 && s.Binary == NotBinary }

// ClaimLines is TakeLines that leaves the reading to Fetch. The block's LinesBefore stays 0.
func (s *Source) ClaimLines(b *Block, mostLines int) (more bool) {
	if s.meanLine == 0 {
		head := s.Head()
		s.meanLine = max(len(head)/(bytes.Count(head, []byte{'\n'})+1), 1)
	}
	start := s.start + s.used
	if start >= s.end {
		return false
	}
	b.claim = claim{start, min(start+int64(min(BlockBytes, s.meanLine*mostLines)), s.end)}
	s.used = b.claim.end - s.start
	b.Done = float64(s.used) / float64(s.end-s.start)
	return true
}

// claim is the bytes of the file in which a block's lines start.
type claim struct{ start, end int64 }

// Fetch reads the lines that a block has claimed, if any. Workers call it at once. An error is in the line after the lines that it has read.
func (s *Source) Fetch(b *Block) error {
	start, err := s.lineStart(b.claim.start, b.claim.end)
	if start >= b.claim.end || err != nil {
		return err
	}
	limit := b.claim.end + MaxLine + int64(len("\r\n"))
	end, ending := s.lineStart(b.claim.end, limit)
	if ending == nil && end == limit {
		ending = errLongLine
	}
	if ending != nil {
		end = b.claim.end
	}
	length := int(end - start)
	if length > cap(b.Text) {
		b.Text = make([]byte, length+length/16)
	}
	n, err := s.file.ReadAt(b.Text[:length], start)
	b.Text = b.Text[:n]
	if err != nil && !errors.Is(err, io.EOF) {
		ending = err
	}
	if n > MaxLine && isTooLong(b.Text[bytes.LastIndexByte(b.Text[:n-1], '\n')+1:]) {
		b.Text, ending = b.Text[:n-1], errLongLine
	}
	if ending != nil {
		b.Text = b.Text[:bytes.LastIndexByte(b.Text, '\n')+1]
	}
	return ending
}

// lineStart returns the first place in the file from at on where a line starts or the file ends, or else limit.
func (s *Source) lineStart(at, limit int64) (int64, error) {
	if at <= s.start {
		return s.start, nil
	}
	for from, size := at-1, 512; from < limit; from, size = from+int64(size), min(4*size, 1<<16) {
		probe := make([]byte, size)
		n, err := s.file.ReadAt(probe, from)
		if end := bytes.IndexByte(probe[:n], '\n'); end >= 0 {
			return min(from+int64(end)+1, limit), nil
		} else if errors.Is(err, io.EOF) {
			return min(max(from+int64(n), at), limit), nil
		} else if err != nil {
			return at, err
		}
	}
	return limit, nil
}

// Narrow limits an unread source that can claim to the lines that start in the bytes from lo to hi.
func (s *Source) Narrow(lo, hi int64) error {
	start, err := s.lineStart(lo, s.end)
	s.start, s.end = start, hi
	return s.Wrap(err)
}
