package source

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// ListFolder returns the files below root, in order of path and without hidden files.
func ListFolder(root string) (files []File, err error) {
	err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", root, err)
		case name != "." && isLeftOut(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case isLeftOut(entry.Name()) || entry.IsDir():
			return nil
		}
		full := filepath.Join(root, name)
		if info, gone := os.Stat(full); gone == nil && info.Mode().IsRegular() {
			file := FileAt(full, info)
			file.ID = legible(name, charmap.ISO8859_1)
			files = append(files, file)
		}
		return nil
	})
	return files, err
}

// isLeftOut is true of hidden files and folders, and of the folders where Spark keeps its unfinished work and its log.
func isLeftOut(name string) bool {
	return strings.HasPrefix(name, ".") || name == "_temporary" || name == "_spark_metadata"
}

// legible decodes a name that is not UTF-8, by a code page in which no two bytes are the same character.
func legible(name string, page *charmap.Charmap) string {
	if utf8.ValidString(name) {
		return name
	}
	decoded, _ := page.NewDecoder().String(name) // Every byte has a character.
	return decoded
}
