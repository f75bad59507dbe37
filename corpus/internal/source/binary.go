package source

import (
	"bytes"
	"strings"
)

// Binary is a kind of file that is not plain text.
type Binary int

// The kinds that are recognised. The last three are not read.
const (
	NotBinary Binary = iota
	Zip
	Tar
	Parquet
	NPY
	CSR
	PDF
	RTF
	OldOffice // also any encrypted Office file
)

func has(head []byte, at int, magic string) bool {
	return len(head) > at && bytes.HasPrefix(head[at:], []byte(magic))
}

func binaryKind(head []byte) Binary {
	switch {
	case has(head, 0, "PK\x03\x04"):
		return Zip
	case has(head, 257, "ustar\x00") || has(head, 257, "ustar  \x00"):
		return Tar
	case has(head, 0, "PAR1\x15"):
		return Parquet
	case has(head, 0, "\x93NUMPY"):
		return NPY
	case has(head, 0, "%PDF-1.") || has(head, 0, "%PDF-2."):
		return PDF
	case has(head, 0, `{\rtf1`):
		return RTF
	case has(head, 0, "\xd0\xcf\x11\xe0"):
		return OldOffice
	case has(head, 5, "\x00\x00\x00") && has(head, 13, "\x00\x00\x00") && has(head, 22, strings.Repeat("\x00", 10)) && !has(head, 8, "\x00\x00\x00\x00\x00"):
		return CSR // It has no magic, but begins with three sizes in 64 bits, and the offset 0.
	}
	return NotBinary
}

// IsFormattedDocument reports whether the input is a PDF, or a file of Word or its kin.
func (s *Source) IsFormattedDocument() bool {
	if s.Binary != Zip {
		return s.Binary == PDF || s.Binary == RTF || s.Binary == OldOffice
	}
	archive, err := s.Unzip()
	if err != nil {
		return false
	}
	for _, member := range archive.File {
		if member.Name == "[Content_Types].xml" || member.Name == "mimetype" {
			return true
		}
	}
	return false
}
