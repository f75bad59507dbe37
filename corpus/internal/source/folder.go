package source

import (
	"archive/tar"
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"
)

// ListFolder returns the files below root, in order of path and without hidden ones.
func ListFolder(root string) (files []File, err error) {
	err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", root, err)
		case name != "." && hidden(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case hidden(entry.Name()) || entry.IsDir():
			return nil
		}
		full := filepath.Join(root, name)
		if info, gone := os.Stat(full); gone == nil && info.Mode().IsRegular() {
			file := FileAt(full, info)
			file.ID = name
			files = append(files, file)
		}
		return nil
	})
	return files, err
}

func hidden(name string) bool { return strings.HasPrefix(name, ".") }

// Unzip opens a zip archive, and checks the sizes that it declares.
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
		plain += min(member.UncompressedSize64, 1<<50)
		if err := CheckExpansion(file.Size(), plain); err != nil {
			return nil, s.Wrap(err)
		}
	}
	return archive, nil
}

// ListArchive is ListFolder for a zip or tar archive. The files can be opened until s is closed.
func (s *Source) ListArchive() ([]File, error) {
	list := s.listTar
	if s.Binary == Zip {
		list = s.listZip
	}
	members, err := list()
	if err != nil {
		return nil, err
	}
	var files []File
	for id, file := range members {
		if !slices.ContainsFunc(strings.Split(id, "/"), hidden) {
			file.Name, file.ID = s.Name+"/"+id, id
			files = append(files, file)
		}
	}
	// A folder's files come before those of a sibling whose name continues its own.
	order := func(f File) string { return strings.ReplaceAll(f.ID, "/", "\x00") }
	slices.SortFunc(files, func(a, b File) int { return strings.Compare(order(a), order(b)) })
	return files, nil
}

// memberID cleans a member's name. Names are never used to write, so any will do.
func memberID(name string) string { return strings.TrimPrefix(path.Clean("/"+name), "/") }

func (s *Source) listZip() (map[string]File, error) {
	archive, err := s.Unzip()
	if err != nil {
		return nil, err
	}
	members := map[string]File{}
	for _, member := range archive.File {
		const encrypted = 1
		if member.Flags&encrypted != 0 {
			return nil, s.Wrap(errors.New("the archive is encrypted; unpack it first"))
		}
		if member.Mode().IsRegular() {
			members[memberID(strings.ReplaceAll(member.Name, `\`, "/"))] = File{Size: int64(member.UncompressedSize64), open: func() (io.ReadCloser, error) {
				in, err := member.Open()
				return zipMember{in, LimitExpansion(in, func() int64 { return s.Size })}, err
			}}
		}
	}
	return members, nil
}

// zipMember words its errors as other compressed input does.
type zipMember struct {
	io.Closer
	io.Reader
}

func (s *Source) listTar() (map[string]File, error) {
	file, err := s.Seekable()
	if err != nil {
		return nil, err
	}
	members := map[string]File{}
	for archive := tar.NewReader(file); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return members, nil
		} else if err != nil {
			return nil, s.Wrap(fmt.Errorf("not a whole tar archive: %w", err))
		}
		at, _ := file.Seek(0, io.SeekCurrent) // This cannot fail.
		switch linked, known := members[memberID(header.Linkname)]; {
		case header.Typeflag == tar.TypeGNUSparse || header.PAXRecords["GNU.sparse.realsize"] != "" || header.PAXRecords["GNU.sparse.size"] != "":
			return nil, s.Wrap(fmt.Errorf("%q is stored sparse; unpack the archive first", header.Name))
		case header.Typeflag == tar.TypeLink && known:
			members[memberID(header.Name)] = linked
		case header.Typeflag == tar.TypeReg:
			members[memberID(header.Name)] = File{Size: header.Size, open: func() (io.ReadCloser, error) {
				return section{io.NewSectionReader(file, at, header.Size)}, nil
			}}
		}
	}
}
