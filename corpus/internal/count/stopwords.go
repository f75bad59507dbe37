package count

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// loadStopWords returns the words to drop. An older model has them only if they shape other terms.
func (r *Reader) loadStopWords() (all []string, err error) {
	switch {
	case r.Model != nil && r.Model.Filter != nil:
		return slices.Concat(r.Model.StopWords, r.Model.Filter.StopWords), nil
	case r.Model != nil:
		return r.Model.StopWords, nil
	case r.Content != detect.Documents:
		return nil, nil
	case len(r.StopLists) == 0 && r.CharNgrams == 0:
		return words.StopWords(cmp.Or(r.Stem, "english")), nil
	}
	for _, name := range r.StopLists {
		list, err := r.loadStopList(name)
		if err != nil {
			return nil, err
		}
		all = append(all, list...)
	}
	return all, nil
}

func (r *Reader) loadStopList(name string) ([]string, error) {
	if name == "none" {
		return nil, nil
	}
	// A user's file may have the name of a language that was built in later.
	info, err := os.Stat(name)
	isFile := name != "english" && err == nil && !info.IsDir()
	if list := words.StopWords(name); list != nil && !isFile {
		return list, nil
	}
	if errors.Is(err, fs.ErrNotExist) && name != "-" {
		return nil, fmt.Errorf("--stop-words %q is no file, nor one of none|%s", name, strings.Join(words.Languages(), "|"))
	}
	lines, err := source.ReadLines(name, r.Encoding)
	for i, line := range lines {
		lines[i] = words.WithoutComment(line)
	}
	return lines, err
}
