package treefile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus"
)

// sample has two groups, three clusters and three rows. The second group has only a cluster without rows.
var sample = [][]int32{{0, 0}, {0, 1, 0}, {2, 0, 2}}

func TestNapkinGetsNoNodeWithoutRows(t *testing.T) {
	var text strings.Builder
	if err := WriteNapkin(&text, sample); err != nil || text.String() != "3 7\n-1 0\n0 1\n1 2\n1 3\n3 4 0\n2 5 1\n3 6 2\n" {
		t.Errorf("got %q and %v", text.String(), err)
	}
}

func TestPECOSGetsChildrenByParents(t *testing.T) {
	folder := PECOS(filepath.Join(t.TempDir(), "tree"))
	for _, tree := range [][][]int32{{{0}, {0}, {0}, {0}}, sample} {
		if err := folder.Write(tree); err != nil {
			t.Fatal(err)
		}
	}
	files, _ := os.ReadDir(string(folder))
	if config, _ := os.ReadFile(folder.config()); string(config) != "{\"len\": 3}\n" || len(files) != 4 {
		t.Errorf("the folder has %v, with the configuration %q", files, config)
	}
	for level, width := range []int{1, 2, 3} {
		read, err := corpus.Read(t.Context(), corpus.Options{}, folder.matrix(level))
		if err != nil {
			t.Fatal(err)
		}
		if m := read.Matrix(); m.Cols != width || !slices.Equal(m.Indices, sample[level]) || slices.Min(m.Values) != 1 {
			t.Errorf("level %d is %+v", level, m)
		}
	}
}

func TestAFolderIsLeftAsItWasIfAFileCannotBeWritten(t *testing.T) {
	folder := PECOS(t.TempDir())
	if err := os.Mkdir(folder.matrix(2), 0o700); err != nil {
		t.Fatal(err)
	}
	err := folder.Write(sample)
	if files, _ := os.ReadDir(string(folder)); err == nil || len(files) != 1 {
		t.Errorf("got the error %v and the files %v", err, files)
	}
}
