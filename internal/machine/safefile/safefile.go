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
// file stays as it was. A symbolic link is followed, and a device or a pipe is written in place.
func Write(path string, fill func(io.Writer) error) error {
	return describe(path, write(path, fill))
}

func write(path string, fill func(io.Writer) error) error {
	target, old, err := resolve(path)
	if err != nil {
		return err
	}
	if old != nil && !old.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(buffered(device, fill), device.Close())
	}
	temp := tempName(target)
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
	return replace(temp, target, old)
}

// WriteNamed is [Write] for a program that opens its output itself. fill gets the name of a
// temporary file to create, which has the same folder and extension as path.
func WriteNamed(path string, fill func(temp string) error) error {
	target, old, err := resolve(path)
	if err != nil {
		return describe(path, err)
	}
	temp := tempName(target) + filepath.Ext(path)
	defer discard(temp)
	if err := fill(temp); err != nil {
		return describe(path, err)
	}
	return describe(path, replace(temp, target, old))
}

// Check reports why [Write] would fail to create path, and leaves nothing behind.
func Check(path string) error {
	target, old, err := resolve(path)
	if err != nil || (old != nil && !old.Mode().IsRegular()) {
		return describe(path, err)
	}
	temp := tempName(target)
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
	a, b = filepath.Clean(a), filepath.Clean(b)
	if filepath.Base(a) != filepath.Base(b) {
		return false
	}
	return a == b || Same(filepath.Dir(a), filepath.Dir(b))
}

// resolve follows links, and returns the file that is there, or nil if there is none.
func resolve(path string) (target string, old fs.FileInfo, err error) {
	old, err = os.Stat(path)
	switch {
	case path == "":
		return "", nil, errors.New("the name is empty")
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
			return "", nil, fmt.Errorf("the folder %s does not exist", filepath.Dir(path))
		}
		return path, nil, nil
	case err != nil:
		return "", nil, err
	case old.IsDir():
		return "", nil, errors.New("it is a folder")
	case !old.Mode().IsRegular():
		return path, old, nil
	}
	target, err = filepath.EvalSymlinks(path)
	return target, old, err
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

func replace(temp, target string, old fs.FileInfo) error {
	if old != nil {
		// Some file systems have no modes; the content matters more than the mode.
		_ = os.Chmod(temp, old.Mode().Perm())
	}
	return os.Rename(temp, target)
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
