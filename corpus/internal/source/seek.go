package source

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// inMemory is the most bytes that Seekable keeps in memory.
const inMemory = 64 << 20

// Seekable returns an unread source for reading at any place, as formats with a
// directory need. A large file that is compressed or piped goes to a temporary file.
func (s *Source) Seekable() (*io.SectionReader, error) {
	if s.Size == 0 {
		if err := s.spool(); err != nil {
			return nil, s.Wrap(err)
		}
	}
	return io.NewSectionReader(s.file, 0, s.Size), nil
}

func (s *Source) spool() error {
	start, err := io.ReadAll(io.LimitReader(s.Reader, inMemory))
	s.file, s.Size = bytes.NewReader(start), int64(len(start))
	if err != nil || len(start) < inMemory {
		return err
	}
	file, err := os.CreateTemp("", "sivf-*")
	if err != nil {
		return fmt.Errorf("it must be copied to a temporary file: %w", err)
	}
	_ = os.Remove(file.Name()) // Where an open file can be removed, not even a crash leaves it behind.
	s.OnClose(func() { _, _ = file.Close(), os.Remove(file.Name()) })
	s.file = file
	s.Size, err = io.Copy(file, io.MultiReader(bytes.NewReader(start), s.Reader))
	return err
}

// section is a member of an archive that lies in it uncompressed.
type section struct{ *io.SectionReader }

func (section) Close() error { return nil }
