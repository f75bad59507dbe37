package corpus

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// loadStopWords returns the words to drop. An older model has them only if they shape other terms.
func (b *builder) loadStopWords() (all []string, err error) {
	switch {
	case b.model != nil && b.model.Filter != nil:
		return slices.Concat(b.model.StopWords, b.model.Filter.StopWords), nil
	case b.model != nil:
		return b.model.StopWords, nil
	case b.content != detect.Documents:
		return nil, nil
	case len(b.stopLists()) == 0 && b.CharNgrams == 0:
		return words.StopWords(cmp.Or(b.Stem, "english")), nil
	}
	for _, name := range b.stopLists() {
		list, err := b.loadStopList(name)
		if err != nil {
			return nil, err
		}
		all = append(all, list...)
	}
	return all, nil
}

func (b *builder) loadStopList(name string) ([]string, error) {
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
		return nil, fmt.Errorf("--stop-words %q is no file, nor one of none|%s", name, strings.Join(Languages(), "|"))
	}
	lines, err := source.ReadLines(name, b.Encoding)
	for i, line := range lines {
		lines[i] = words.WithoutComment(line)
	}
	return lines, err
}

var builtInStopWords = sync.OnceValue(func() map[string]bool {
	all := map[string]bool{}
	for _, language := range Languages() {
		for _, word := range words.StopWords(language) {
			all[word] = true
		}
	}
	return all
})

func isStopWord(word string) bool { return builtInStopWords()[word] }
