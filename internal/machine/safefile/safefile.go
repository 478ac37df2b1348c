// Package safefile writes files so that a crash or a full disk leaves the old content or the new,
// never a part of either.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes, which it buffers. If anything fails, the
// file stays as it was. A symbolic link is followed, even to nothing, and a read-only file is refused.
// An open descriptor, a device or a pipe is written in place.
func Write(path string, fill func(io.Writer) error) error {
	return describe(path, write(path, fill))
}

func write(path string, fill func(io.Writer) error) error {
	t, err := resolve(path)
	if err != nil {
		return err
	}
	if t.isStream() {
		stream, err := t.openStream()
		if err != nil {
			return err
		}
		return errors.Join(buffered(stream, fill), stream.Close())
	}
	temp := tempName(t.path)
	defer discard(temp)
	file, link, err := createTemp(temp)
	if err != nil {
		return err
	}
	if err = buffered(file, fill); err == nil {
		err = file.Sync()
	}
	if err == nil {
		err = link()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return err
	}
	return replace(temp, t)
}

// WriteNamed is [Write] for a program that opens its output itself. fill gets the name of a
// temporary file to create, which has the same extension as path.
func WriteNamed(path string, fill func(temp string) error) error {
	return describe(path, writeNamed(path, fill))
}

func writeNamed(path string, fill func(temp string) error) error {
	t, err := resolve(path)
	if err != nil {
		return err
	}
	temp := tempName(t.path) + filepath.Ext(path)
	if t.isStream() {
		temp = filepath.Join(os.TempDir(), filepath.Base(temp))
	}
	defer discard(temp)
	if err := fill(temp); err != nil {
		return err
	}
	file, err := os.OpenFile(temp, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	if t.isStream() {
		return errors.Join(write(path, func(w io.Writer) error { _, err := io.Copy(w, file); return err }), file.Close())
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return replace(temp, t)
}

// Check reports why [Write] would fail to create path, and leaves nothing behind.
func Check(path string) error {
	t, err := resolve(path)
	if err == nil && t.isOpen { // To open a named pipe, though, would wait for its reader.
		var stream *os.File
		if stream, err = t.openStream(); err == nil {
			err = stream.Close()
		}
	}
	if err != nil || t.isStream() {
		return describe(path, err)
	}
	temp := tempName(t.path)
	defer discard(temp)
	file, _, err := createNamed(temp)
	if err != nil {
		return describe(path, err)
	}
	return describe(path, file.Close())
}

// Same reports whether two paths name one file, which need not exist yet.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return errA == nil && errB == nil && os.SameFile(infoA, infoB)
	}
	a, b = eventual(a), eventual(b)
	if filepath.Base(a) != filepath.Base(b) {
		return false
	}
	return a == b || Same(filepath.Dir(a), filepath.Dir(b))
}

// eventual returns the name of the file that writing to path would create.
func eventual(path string) string {
	if t, err := follow(path); err == nil {
		return t.path
	}
	return filepath.Clean(path)
}

func tempName(target string) string {
	return filepath.Join(filepath.Dir(target), ".spida-"+rand.Text()[:12])
}

// createNamed creates the file temp. Its link function has nothing left to do.
func createNamed(temp string) (file *os.File, link func() error, err error) {
	file, err = os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return file, func() error { return nil }, err
}

// discard removes a temporary file, which is already gone after a successful rename.
func discard(temp string) { _ = os.Remove(temp) }

func replace(temp string, t target) error {
	if t.old != nil {
		// Some file systems have no modes; the content matters more than the mode.
		_ = os.Chmod(temp, t.old.Mode().Perm())
	}
	if err := os.Rename(temp, t.path); err != nil {
		return err
	}
	SyncFolder(filepath.Dir(t.path))
	return nil
}

// SyncFolder makes the names in a folder outlast a loss of power, where the system can do that.
func SyncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

func buffered(file *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(file, 1<<18)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}

// describe names the user's path in err, in place of the temporary one.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
