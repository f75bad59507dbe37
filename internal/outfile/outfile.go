// Package outfile writes a file whole or not at all.
package outfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"sync"
)

// unfinished holds the temporary files that are being written.
var unfinished sync.Map

// Write calls write with a temporary file beside path, and renames that over
// path once it is on disk. "-" is standard output. It, a device, a pipe and a file
// that the process was given open cannot be replaced, and are written directly.
func Write(path string, write func(io.Writer) error) error {
	if path == "-" {
		return describeWrite("standard output", write(os.Stdout))
	}
	if stream := StandardStream(path); stream != nil {
		return describeWrite(path, write(stream))
	}
	file, target, err := open(path)
	if err != nil {
		return describe(path, err)
	}
	if target == "" {
		return describeWrite(path, errors.Join(write(file), file.Close()))
	}
	defer discard(file)
	if err := writeBehind(file, write); err != nil {
		return describeWrite(path, err)
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return describe(path, err)
	}
	return describe(path, os.Rename(file.Name(), target))
}

// StandardStream returns standard output or standard error, if path is another name of it.
func StandardStream(path string) *os.File {
	info, err := os.Stat(path)
	if err != nil || runtime.GOOS == "windows" && !info.Mode().IsRegular() { // There, all devices and pipes seem to be one file.
		return nil
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if own, closed := stream.Stat(); closed == nil && os.SameFile(info, own) {
			return stream
		}
	}
	return nil
}

// CheckWritable reports whether Write could begin.
func CheckWritable(path string) error {
	if info, err := os.Stat(path); path == "-" || StandardStream(path) != nil || isDescriptor(path) || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // Opening a pipe would wait for its reader.
	}
	file, _, err := open(path)
	if err == nil {
		discard(file)
	}
	return describe(path, err)
}

// Abandon removes the temporary files of writes in progress, before an exit.
func Abandon() {
	for name := range unfinished.Range {
		if name, ok := name.(string); ok {
			_ = os.Remove(name) // It may just have been renamed.
		}
	}
}

// open returns the file to write, and the name to give it after, if any.
func open(path string) (file *os.File, target string, err error) {
	if isDescriptor(path) {
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		return file, "", err
	}
	info, err := os.Stat(path)
	exists := err == nil
	if exists {
		file, err = os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil || !info.Mode().IsRegular() {
			return file, "", err
		}
		_ = file.Close() // Opening it showed that it is not protected.
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, "", err
	}
	path, err = Target(path)
	if err != nil {
		return nil, "", err
	}
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".sivf-%016x.tmp", rand.Uint64()))
	file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, "", err
	}
	unfinished.Store(name, true)
	if exists {
		_ = file.Chmod(info.Mode().Perm()) // Some file systems have no modes.
	}
	return file, path, nil
}

// isDescriptor reports whether path names a file that the process was given open, as in 3>>log.
func isDescriptor(path string) bool {
	_, err := os.Stat(path)
	return err == nil && (filepath.Dir(path) == "/dev/fd" || filepath.Dir(path) == "/proc/self/fd")
}

// Target follows links to the file that writing path would make or replace, even if that does not exist yet.
func Target(path string) (string, error) {
	const mostLinks = 64
	for range mostLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)
		link, notALink := os.Readlink(path)
		if notALink != nil {
			return filepath.Abs(path)
		}
		path = link
		if !filepath.IsAbs(link) {
			path = folder + string(filepath.Separator) + link // Join would take ".." before links are followed.
		}
	}
	return "", errors.New("too many links")
}

func discard(file *os.File) {
	// After a rename it is closed and gone already.
	_, _ = file.Close(), os.Remove(file.Name())
	unfinished.Delete(file.Name())
}

// describe names path in place of the temporary file.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	var onFile *fs.PathError
	if errors.As(err, &onFile) {
		err = onFile.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// describeWrite leaves alone an error in making the content, such as bad input.
func describeWrite(path string, err error) error {
	var onFile *fs.PathError
	if errors.As(err, &onFile) && onFile.Op == "write" {
		return describe(path, err)
	}
	return err
}
