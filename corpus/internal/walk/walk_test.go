package walk

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// Each format has the same 300 documents, and the table's span lines.
func TestSharesGiveEachRecordOnceAndInOrder(t *testing.T) {
	defer func(usual int) { source.BlockBytes = usual }(source.BlockBytes)
	source.BlockBytes = 50
	for name, form := range map[string][3]string{
		"a.txt": {"", "cold rain %d\n", ""}, "a.jsonl": {"", "{\"text\":\"cold rain %d\"}\n\n", ""},
		"a.csv": {"text\n", "\"cold\nrain %d\"\n", ""}, "a.json": {"[\n", "{\"text\":\"cold rain %d\"},", "{}]"},
	} {
		content, want := form[0], ""
		for n := range 300 {
			content += fmt.Sprintf(form[1], n)
			want += fmt.Sprint("cold rain ", n)
		}
		path := filepath.Join(t.TempDir(), name)
		err := os.WriteFile(path, []byte(content+form[2]), 0o600)
		in, missing := Find(Options{Threads: 5}, []string{path})
		got := ""
		for rank := int64(0); rank < 3 && missing == nil; rank++ {
			rows := int64(0)
			err = errors.Join(err, in.Again(Share{3, rank, rank + 1})(t.Context(), Steps{Pause: func() error { return nil }, Commit: func(_ int, b *Block) error {
				for at := b.Lo; at < b.Hi; at++ {
					d, err := b.Document(at, words.Rules{Spelling: words.Common})
					if err != nil || b.First+int64(at-b.Lo) != rows {
						return fmt.Errorf("row %d is misplaced: %w", rows, err)
					}
					got += strings.ReplaceAll(d.Text, "\n", " ")
					rows++
				}
				return nil
			}}))
		}
		if err != nil || got != want {
			t.Errorf("%s: got %q and the error %v", name, got, err)
		}
	}
}

func TestHeldBlocksOutlastTheirPass(t *testing.T) {
	texts, held, got := slices.Repeat([]string{"a", "b", "c"}, 400), Held{}, []string{}
	err := Strings(3, texts, nil)(t.Context(), Steps{Commit: func(_ int, b *Block) error {
		held.Add(b)
		return nil
	}})
	err = errors.Join(err, held.Again(2)(t.Context(), Steps{Commit: func(_ int, b *Block) error {
		for _, record := range b.Records {
			got = append(got, string(record.Text))
		}
		return nil
	}}))
	if err != nil || !slices.Equal(got, texts) {
		t.Errorf("got %d texts, or others, and the error %v", len(got), err)
	}
}
