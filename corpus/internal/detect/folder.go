package detect

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// Folder is what was decided about a folder or an archive.
type Folder struct {
	Files  []source.File
	Shards bool // the files are parts of one input; otherwise each is a document
	Doubt  string
}

// sparkPart is the name of a file that Spark or Hadoop wrote.
var sparkPart = regexp.MustCompile(`^part-([mr]-)?\d{5}`)

// DecideFolder tells documents from the shards of one input. An archive of one file stands for that file.
func DecideFolder(files []source.File, isArchive bool, charset string, o Options) (Folder, error) {
	shards := slices.DeleteFunc(slices.Clone(files), isMarker)
	switch allParts := !slices.ContainsFunc(shards, func(f source.File) bool { return !sparkPart.MatchString(path.Base(f.ID)) }); {
	case len(shards) == 0:
		return Folder{Files: files}, nil
	case allParts || isArchive && len(files) == 1:
		return Folder{Files: shards, Shards: true}, nil
	case o.Format == Lines && len(o.By) > 0:
		return Folder{}, errors.New("--by is for tables and JSON, but --format is text")
	case o.Format == Lines:
		return Folder{Files: files}, nil
	case o.Format != "" || o.namesColumns() || shareADataFormat(shards, charset, o):
		return Folder{Files: shards, Shards: true}, nil
	}
	data, format := dataAmong(files, charset, o)
	advice := fmt.Sprintf("%s is %s, but the files beside it are not; give it alone, pick files with --include, or give --format text to read each as a document",
		data.Name, format.Title())
	switch {
	case format == "":
		return Folder{Files: files}, nil
	case format.isMatrix() || format == Parquet:
		return Folder{}, errors.New(advice)
	}
	return Folder{Files: files, Doubt: advice}, nil
}

// isMarker is true of files such as _SUCCESS, which stand beside shards and have no rows.
func isMarker(f source.File) bool {
	name := path.Base(f.ID)
	return f.Size == 0 || name == "_SUCCESS" || name == "_metadata" || name == "_common_metadata" ||
		strings.HasPrefix(name, "_committed_") || strings.HasPrefix(name, "_started_")
}

// dataFormat returns a file's format, or "" if it could be a document.
func dataFormat(f source.File, charset string, o Options) Format {
	s, err := f.Open(charset)
	if err != nil {
		return "" // Reading it will say why.
	}
	defer s.Close()
	if format, err := formatOf(s, o); err == nil && (format.isMatrix() || format.HasRecords()) {
		return format
	}
	return ""
}

// shareADataFormat looks at files from all over the folder.
func shareADataFormat(files []source.File, charset string, o Options) bool {
	const looks = 32
	first := dataFormat(files[0], charset, o)
	for i := 1; first != "" && i < min(len(files), looks); i++ {
		format := dataFormat(files[i*(len(files)-1)/(min(len(files), looks)-1)], charset, o)
		if format != first && (!format.IsJSON() || !first.IsJSON()) {
			return false
		}
	}
	return first != ""
}

// dataAmong returns the largest file that is no document, if such files are most of the folder's bytes.
func dataAmong(files []source.File, charset string, o Options) (largest source.File, format Format) {
	const looks = 8
	var all, data int64
	for i, f := range slices.SortedStableFunc(slices.Values(files), func(a, b source.File) int { return cmp.Compare(b.Size, a.Size) }) {
		all += f.Size
		own := ByName(f.Name)
		if i < looks {
			own = dataFormat(f, charset, o)
		}
		if own != "" && own != Page {
			data += f.Size
			if format == "" {
				largest, format = f, own
			}
		}
	}
	if 2*data <= all {
		return source.File{}, ""
	}
	return largest, format
}
