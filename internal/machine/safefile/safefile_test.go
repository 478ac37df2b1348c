package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func wantOnly(t *testing.T, path, content string) {
	t.Helper()
	got, err := os.ReadFile(path)
	if err != nil || string(got) != content {
		t.Errorf("the file holds %q (%v), want %q", got, err, content)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("the folder holds %v, want one file", entries)
	}
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.csv")
	if err := Write(path, text("old")); err != nil {
		t.Fatal(err)
	}
	err := Write(path, func(w io.Writer) error {
		return errors.Join(text(strings.Repeat("new", 1<<18))(w), syscall.ENOSPC)
	})
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v, want the cause and the path", err)
	}
	wantOnly(t, path, "old")
	err = WriteNamed(path, func(temp string) error {
		return errors.Join(os.WriteFile(temp, []byte("half"), 0o600), syscall.ENOSPC)
	})
	if err == nil {
		t.Error("WriteNamed hid the error")
	}
	wantOnly(t, path, "old")
}

func TestWriteFollowsLinks(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(Write(target, text("old")), os.Symlink(target, link), Write(link, text("new"))); err != nil {
		t.Fatal(err)
	}
	wantOnly(t, target, "new")
	if !Same(target, link) {
		t.Error("a link and its target are not the same")
	}
}

func TestCheckNamesTheCause(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{dir: "is a folder", filepath.Join(dir, "no", "x"): "does not exist"} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Check(%s) = %v, want %q", path, err, want)
		}
	}
	if err := Check(filepath.Join(dir, "x")); err != nil {
		t.Error(err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 0 {
		t.Errorf("Check left %v", entries)
	}
}

func TestSameBeforeTheFileExists(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	if !Same("x", filepath.Join(dir, "x")) || Same("x", "y") || Same("a/x", "b/x") {
		t.Error("Same confuses files that do not exist yet")
	}
}
