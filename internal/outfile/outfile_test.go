package outfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAFullDiskLeavesTheOldFileWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	write := func(content string, failure error) error {
		return Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return errors.Join(err, failure)
		})
	}
	if err := write("old", nil); err != nil {
		t.Fatal(err)
	}
	err := write("half", &fs.PathError{Op: "write", Err: syscall.ENOSPC})
	content, _ := os.ReadFile(path)
	files, _ := os.ReadDir(filepath.Dir(path))
	if !errors.Is(err, syscall.ENOSPC) || string(content) != "old" || len(files) != 1 {
		t.Errorf("got %v, the content %q and %d files", err, content, len(files))
	}
}

func TestALargeFileIsWrittenWholeOrGivesItsFault(t *testing.T) {
	path, piece := filepath.Join(t.TempDir(), "out"), bytes.Repeat([]byte("0123456"), bufferBytes/5)
	fill := func(out io.Writer) (err error) {
		for range mostBuffers + 2 {
			_, err = out.Write(piece)
		}
		return err
	}
	err := Write(path, fill)
	if got, _ := os.ReadFile(path); err != nil || !bytes.Equal(got, bytes.Repeat(piece, mostBuffers+2)) {
		t.Errorf("got %d bytes, or others, and the error %v", len(got), err)
	}
	readOnly, _ := os.Open(path)
	if err := writeBehind(readOnly, fill); err == nil || readOnly.Close() != nil {
		t.Error("a failed write is not reported")
	}
}
