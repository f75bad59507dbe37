package source

import (
	"archive/tar"
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"
	"golang.org/x/text/encoding/charmap"
)

// Unzip opens a zip archive, and checks the sizes that it declares. Its names are UTF-8, with forward slashes.
func (s *Source) Unzip() (*zip.Reader, error) {
	file, err := s.Seekable()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, s.Wrap(fmt.Errorf("not a whole .npz, .xlsx or zip archive: %w", err))
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader) // It is faster than the standard one.
	var plain uint64
	for _, member := range archive.File {
		member.Name = strings.ReplaceAll(legible(member.Name, charmap.CodePage437), `\`, "/")
		plain += min(member.UncompressedSize64, 1<<50)
		if err := CheckExpansion(file.Size(), plain); err != nil {
			return nil, s.Wrap(err)
		}
	}
	return archive, nil
}

// contents are the files and symbolic links of an archive, by their IDs.
type contents struct {
	files map[string]File
	links map[string]string
}

// ListArchive is ListFolder for a zip or tar archive. The files can be opened until s is closed.
// It also returns the links that lead to nothing in the archive, in order.
func (s *Source) ListArchive() (files []File, brokenLinks []string, err error) {
	list := s.listTar
	if s.Binary == Zip {
		list = s.listZip
	}
	all := contents{map[string]File{}, map[string]string{}}
	if err := list(all); err != nil {
		return nil, nil, err
	}
	brokenLinks = all.followLinks()
	var size uint64
	for id, file := range all.files {
		if !isInLeftOut(id) {
			file.Name, file.ID = s.Name+"/"+id, id
			files = append(files, file)
			size += uint64(file.Size)
		}
	}
	// A folder's files come before the files of a sibling whose name continues its own.
	order := func(f File) string { return strings.ReplaceAll(f.ID, "/", "\x00") }
	slices.SortFunc(files, func(a, b File) int { return strings.Compare(order(a), order(b)) })
	return files, brokenLinks, s.Wrap(CheckExpansion(s.Size, size)) // Links could repeat a file without end.
}

func isInLeftOut(id string) bool { return slices.ContainsFunc(strings.Split(id, "/"), isLeftOut) }

// followLinks makes a file of each link to one, and returns the links that lead nowhere.
// As in a folder, a link to a folder is not entered.
func (c contents) followLinks() (broken []string) {
	isFolder := map[string]bool{".": true}
	for id := range c.files {
		for folder := path.Dir(id); len(c.links) > 0 && !isFolder[folder]; folder = path.Dir(folder) {
			isFolder[folder] = true
		}
	}
	for id := range c.links {
		target := c.resolve(id)
		if file, isFile := c.files[target]; isFile {
			c.files[id] = file
		} else if !isFolder[target] && !isInLeftOut(id) {
			broken = append(broken, id)
		}
	}
	slices.Sort(broken)
	return broken
}

// resolve returns an ID without links. It is "" if they leave the archive or go round in a circle.
func (c contents) resolve(id string) string {
	const mostLinks = 40 // as in Linux
	resolved, rest := ".", strings.Split(id, "/")
	for followed := 0; len(rest) > 0; {
		next := path.Join(resolved, rest[0])
		target, isLink := c.links[next]
		switch {
		case next == ".." || path.IsAbs(target) || followed > mostLinks:
			return ""
		case isLink:
			rest = append(strings.Split(target, "/"), rest[1:]...)
			followed++
		default:
			resolved, rest = next, rest[1:]
		}
	}
	return resolved
}

// memberID cleans a member's name. Names are never used to write, so any will do.
func memberID(name string) string {
	return strings.TrimPrefix(path.Clean("/"+legible(name, charmap.ISO8859_1)), "/")
}

func (s *Source) listZip(c contents) error {
	archive, err := s.Unzip()
	if err != nil {
		return err
	}
	for _, member := range archive.File {
		const encrypted = 1
		file := File{Size: int64(member.UncompressedSize64), open: func() (io.ReadCloser, error) {
			in, err := member.Open()
			return zipMember{in, LimitExpansion(in, func() int64 { return s.Size })}, err
		}}
		switch {
		case member.Flags&encrypted != 0:
			return s.Wrap(errors.New("the archive is encrypted; unpack it first"))
		case member.Mode().IsRegular():
			c.files[memberID(member.Name)] = file
		case member.Mode()&fs.ModeSymlink != 0:
			c.links[memberID(member.Name)], err = targetOf(file)
			if err != nil {
				return s.Wrap(err)
			}
		}
	}
	return nil
}

// targetOf reads a link of a zip archive, whose content is its target.
func targetOf(link File) (string, error) {
	const longestPath = 4096
	in, err := link.open()
	if err != nil {
		return "", err
	}
	defer func() { _ = in.Close() }() // It was only read.
	target, err := io.ReadAll(io.LimitReader(in, longestPath))
	return legible(string(target), charmap.CodePage437), err
}

// zipMember words its errors as other compressed input does.
type zipMember struct {
	io.Closer
	io.Reader
}

func (s *Source) listTar(c contents) error {
	file, err := s.Seekable()
	if err != nil {
		return err
	}
	for archive := tar.NewReader(file); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return s.Wrap(fmt.Errorf("not a whole tar archive: %w", err))
		}
		id := memberID(header.Name)
		at, _ := file.Seek(0, io.SeekCurrent) // This cannot fail.
		switch linked, known := c.files[memberID(header.Linkname)]; {
		case header.Typeflag == tar.TypeGNUSparse || header.PAXRecords["GNU.sparse.realsize"] != "" || header.PAXRecords["GNU.sparse.size"] != "":
			return s.Wrap(fmt.Errorf("%q is stored sparse; unpack the archive first", header.Name))
		case header.Typeflag == tar.TypeLink && known:
			c.files[id] = linked
		case header.Typeflag == tar.TypeLink: // Its target counts from the top of the archive.
			c.links[id] = strings.Repeat("../", strings.Count(id, "/")) + memberID(header.Linkname)
		case header.Typeflag == tar.TypeSymlink:
			c.links[id] = legible(header.Linkname, charmap.ISO8859_1)
		case header.Typeflag == tar.TypeReg:
			c.files[id] = File{Size: header.Size, open: func() (io.ReadCloser, error) {
				return section{io.NewSectionReader(file, at, header.Size)}, nil
			}}
		}
	}
}
