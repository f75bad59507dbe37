package source

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func opened(t *testing.T, content []byte, charset string) *Source {
	path := filepath.Join(t.TempDir(), "in")
	check(t, os.WriteFile(path, content, 0o600))
	s, err := File{Name: path}.Open(charset)
	check(t, err)
	t.Cleanup(s.Close)
	return s
}

// listed returns each file's ID and content, and then the broken links.
func listed(t *testing.T, archive []byte) string {
	files, broken, err := opened(t, archive, "").ListArchive()
	if err != nil {
		return err.Error()
	}
	var all []string
	for _, file := range files {
		s, err := file.Open("")
		check(t, err)
		content, err := io.ReadAll(s)
		check(t, err)
		s.Close()
		all = append(all, file.ID+"="+string(content))
	}
	return fmt.Sprint(all, broken)
}

func tarOf(t *testing.T, content string, headers ...tar.Header) []byte {
	var file bytes.Buffer
	archive := tar.NewWriter(&file)
	for _, header := range headers {
		if header.Linkname == "" {
			header.Size = int64(len(content))
		}
		header.Format = tar.FormatGNU
		check(t, archive.WriteHeader(&header))
		_, err := io.WriteString(archive, content[:header.Size])
		check(t, err)
	}
	check(t, archive.Close())
	return file.Bytes()
}

func symlink(name, target string) tar.Header {
	return tar.Header{Name: name, Linkname: target, Typeflag: tar.TypeSymlink}
}

func TestLinksOfATarAreFollowedAsInAFolder(t *testing.T) {
	archive := tarOf(t, "x",
		symlink("d/early", "../.store/blob"), tar.Header{Name: ".store/blob"}, symlink("d/chain", "early"),
		tar.Header{Name: "d/hard", Linkname: "d/chain", Typeflag: tar.TypeLink},
		symlink("folder", "d"), symlink("through", "folder/chain"),
		symlink("circle", "circle"), symlink("outside", "../d/early"), symlink("root", "/d/early"),
		tar.Header{Name: "d/_temporary/0/part-00000"}, tar.Header{Name: "caf\xe9"})
	expect(t, listed(t, archive), "[café=x d/chain=x d/early=x d/hard=x through=x] [circle outside root]")
}

func TestLinksCountAgainstTheLimitOnExpansion(t *testing.T) {
	headers := []tar.Header{{Name: "large"}}
	for n := range 2000 {
		headers = append(headers, symlink(fmt.Sprint(n), "large"))
	}
	if got := listed(t, tarOf(t, strings.Repeat("x", 1<<20), headers...)); !strings.HasSuffix(got, errExpansion.Error()) {
		t.Errorf("got %.100s", got)
	}
}

func TestNamesAndLinksOfAZip(t *testing.T) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{"gr\x81n": "1", "gr\x84n": "2", `d\é`: "3", "link": "d/é"} {
		header := &zip.FileHeader{Name: name}
		if name == "link" {
			header.SetMode(fs.ModeSymlink)
		}
		member, err := archive.CreateHeader(header)
		check(t, err)
		_, err = io.WriteString(member, content)
		check(t, err)
	}
	check(t, archive.Close())
	expect(t, listed(t, file.Bytes()), "[d/é=3 grän=2 grün=1 link=3] []")
}

func TestSparksOwnFoldersAreLeftOut(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{"part-0", "_temporary/0/part-0", "_spark_metadata/0", "_drafts/a"} {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o700))
		check(t, os.WriteFile(filepath.Join(root, name), nil, 0o600))
	}
	files, err := ListFolder(root)
	check(t, err)
	var ids []string
	for _, file := range files {
		ids = append(ids, file.ID)
	}
	expect(t, fmt.Sprint(ids), "[_drafts/a part-0]")
}

// xzWithWindow changes what the first block's header says, which needs no such window to write.
func xzWithWindow(t *testing.T, code byte) []byte {
	var file bytes.Buffer
	w, err := xz.NewWriter(&file)
	check(t, err)
	_, err = io.WriteString(w, "rain")
	check(t, err)
	check(t, w.Close())
	header := file.Bytes()[12:][:12]
	header[4] = code
	binary.LittleEndian.PutUint32(header[8:], crc32.ChecksumIEEE(header[:8]))
	return file.Bytes()
}

func TestXZWindowsUpToTheLimitAreRead(t *testing.T) {
	const code256MiB = 32
	text, err := io.ReadAll(opened(t, xzWithWindow(t, code256MiB), ""))
	expect(t, fmt.Sprint(string(text), err), "rain<nil>")
	_, err = io.ReadAll(opened(t, xzWithWindow(t, code256MiB+1), ""))
	expect(t, fmt.Sprint(err), errWindow.Error())
}

func TestFormattedDocumentsAreKnownByTheirContent(t *testing.T) {
	for content, want := range map[string]bool{
		"%PDF-1.4\n1 0 obj": true, `{\rtf1\ansi rain}`: true, "\xd0\xcf\x11\xe0\xa1\xb1": true, "%PDF files are large": false, "PK\x03\x04": false,
	} {
		if got := opened(t, []byte(content), "").IsFormattedDocument(); got != want {
			t.Errorf("%q: got %v", content, got)
		}
	}
}

func TestUndecodableText(t *testing.T) {
	expect(t, opened(t, []byte("é"), "").Lossless("é\xff"), `é\xFF`)
	cell, err := opened(t, []byte("PAR1\x15"), "windows-1251").String("\xe4\xe0")
	expect(t, fmt.Sprint(cell, err), "да<nil>")
}
