package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
)

// A target is where the bytes for a path go, after any links.
type target struct {
	path string
	// old is the file that is there, or nil.
	old fs.FileInfo
	// isOpen says that path names a descriptor, and descriptor is its number, or −1 if it is another process's.
	isOpen     bool
	descriptor int
}

var descriptorName = regexp.MustCompile(`^/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)

// follow follows links by hand, since the last may lead to nothing yet, or to an open descriptor.
func follow(path string) (target, error) {
	const mostLinks = 40
	for range mostLinks {
		dir, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(dir + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return target{}, fmt.Errorf("the folder %s does not exist", filepath.Dir(path))
		} else if err != nil {
			return target{}, err
		}
		path = filepath.Join(folder, name)
		if match := descriptorName.FindStringSubmatch(path); match != nil {
			descriptor, err := strconv.Atoi(match[2])
			if self, _ := os.Readlink("/proc/self"); match[1] != "" && match[1] != self {
				descriptor = -1
			}
			return target{path: path, isOpen: true, descriptor: descriptor}, err
		}
		next, isLink := readLink(path)
		if !isLink {
			return target{path: path}, nil
		}
		if path = next; !filepath.IsAbs(next) {
			path = folder + string(filepath.Separator) + next
		}
	}
	return target{}, errors.New("its links go round in a circle")
}

func readLink(path string) (string, bool) {
	next, err := os.Readlink(path)
	return next, err == nil
}

// resolve returns the target of path, unless that must not be written.
func resolve(path string) (target, error) {
	if path == "" {
		return target{}, errors.New("the name is empty")
	}
	t, err := follow(path)
	if err != nil || t.isOpen {
		return t, err
	}
	switch t.old, err = os.Stat(t.path); {
	case errors.Is(err, fs.ErrNotExist):
		return t, nil
	case err != nil:
		return t, err
	case t.old.IsDir():
		return t, errors.New("it is a folder")
	case t.old.Mode().IsRegular() && t.isReadOnly(): // A rename would pass over that.
		return t, errors.New("the file is read-only")
	}
	return t, nil
}

// isReadOnly holds root to the mode too.
func (t target) isReadOnly() bool { return t.old.Mode().Perm()&0o222 == 0 || isDenied(t.path) }

// isStream reports whether the target is written in place.
func (t target) isStream() bool { return t.isOpen || (t.old != nil && !t.old.Mode().IsRegular()) }

func (t target) openStream() (*os.File, error) {
	if t.isOpen && t.descriptor >= 0 {
		return duplicate(t.descriptor)
	}
	return os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
}

// IsStream reports whether path names an open descriptor, a device or a pipe, whose name need have no extension.
func IsStream(path string) bool {
	t, err := resolve(path)
	return err == nil && t.isStream()
}
