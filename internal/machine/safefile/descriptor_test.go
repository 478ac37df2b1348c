//go:build unix

package safefile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDescriptorsAreWrittenThrough(t *testing.T) {
	for _, mode := range []int{os.O_APPEND, os.O_TRUNC} {
		path, link := filepath.Join(t.TempDir(), "log"), filepath.Join(t.TempDir(), "out.csv")
		log, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|mode, 0o600)
		if err != nil {
			t.Fatal(err)
		}
		name := fmt.Sprint("/dev/fd/", log.Fd())
		named := func(temp string) error { return os.WriteFile(temp, []byte("d"), 0o600) }
		if err := errors.Join(
			os.Symlink(name, link), text("a")(log), Check(name), Write(name, text("b")), Write(link, text("c")), WriteNamed(link, named),
			text("e")(log), log.Close(),
		); err != nil {
			t.Fatal(err)
		}
		wantOnly(t, path, "abcde")
	}
}

func TestReadOnlyIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	if err := os.WriteFile(path, []byte("old"), 0o400); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for name, want := range map[string]string{path: "read-only", fmt.Sprint("/dev/fd/", file.Fd()): "not open for writing"} {
		for _, err := range []error{Check(name), Write(name, text("new"))} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", name, err, want)
			}
		}
	}
	wantOnly(t, path, "old")
}

func TestDanglingLinkIsFollowed(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	relative, _ := filepath.Rel(filepath.Dir(link), target)
	if err := os.Symlink(relative, link); err != nil || !Same(link, target) {
		t.Fatalf("a link and what it will be are not the same (%v)", err)
	}
	if err := Write(link, text("new")); err != nil {
		t.Fatal(err)
	}
	wantOnly(t, target, "new")
}
