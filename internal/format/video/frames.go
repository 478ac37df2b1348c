package video

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/machine/safefile"
)

var frameName = regexp.MustCompile(`^frame_[0-9]+\.png$`)

// A target is a folder that frames are to go to.
type target struct {
	path string
	// info is nil if the folder does not exist yet.
	info fs.FileInfo
	// stale are the frames of an earlier run, which are replaced.
	stale []string
	// shared says that the folder must stay where it is: it holds other files, is the current
	// one, or cannot be moved.
	shared bool
}

// inspect refuses a folder that holds any picture but the frames of an earlier run. New frames
// could overwrite such a picture, and it would pass for one of them.
func inspect(folder string) (t target, err error) {
	t.path = filepath.Clean(folder)
	if t.info, err = os.Stat(t.path); errors.Is(err, fs.ErrNotExist) {
		if !isFolder(filepath.Dir(t.path)) {
			return t, fmt.Errorf("the folder %s does not exist", filepath.Dir(t.path))
		}
		return t, nil
	}
	if err != nil {
		return t, err
	}
	if !t.info.IsDir() {
		return t, errors.New("a name without an extension means a folder of frames, but this is a file")
	}
	if t.path, err = filepath.EvalSymlinks(t.path); err != nil {
		return t, err
	}
	if t.stale, err = pictureNames(t.path); err != nil {
		return t, err
	}
	for _, name := range t.stale {
		if !frameName.MatchString(name) || !picture.WrittenBySpida(head(filepath.Join(t.path, name))) {
			return t, fmt.Errorf("it holds %s, which is not a frame that spida wrote; name a new or empty folder", name)
		}
	}
	entries, err := os.ReadDir(t.path)
	t.shared = len(entries) > len(t.stale) || safefile.Same(t.path, ".") || !t.canSwap()
	return t, err
}

// canSwap reports whether a folder can be made beside the target and moved into it. That fails
// for a mount point, and under a parent that is read-only.
func (t target) canSwap() bool {
	beside, err := t.stage()
	if err != nil {
		return false
	}
	inside := filepath.Join(t.path, filepath.Base(beside))
	if os.Rename(beside, inside) != nil {
		_ = os.Remove(beside)
		return false
	}
	return os.Remove(inside) == nil
}

// stage makes the hidden folder that frames go to until all are written.
func (t target) stage() (string, error) {
	parent := filepath.Dir(t.path)
	if t.shared {
		parent = t.path
	}
	staging := filepath.Join(parent, ".spida-"+rand.Text()[:12])
	return staging, withoutPath(os.Mkdir(staging, 0o777))
}

// withoutPath drops the name of a staged file from an error.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

func checkFolder(folder string) error {
	t, err := inspect(folder)
	if err != nil {
		return err
	}
	staging, err := t.stage()
	if err != nil {
		return err
	}
	return os.Remove(staging)
}

func writeFolder(folder string, count int, frame func(index int) *picture.Picture) error {
	t, err := inspect(folder)
	if err != nil {
		return err
	}
	staging, err := t.stage()
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(staging) }() // It is gone already if it became the folder.
	names := make([]string, count)
	for index := range names {
		names[index] = fmt.Sprintf("frame_%0*d.png", max(4, len(strconv.Itoa(count))), index+1)
		if err := writeFrame(filepath.Join(staging, names[index]), frame(index)); err != nil {
			return withoutPath(err)
		}
	}
	if t.shared {
		defer safefile.SyncFolder(t.path)
		return t.moveIn(staging, names)
	}
	safefile.SyncFolder(staging)
	defer safefile.SyncFolder(filepath.Dir(t.path))
	return t.swap(staging)
}

func writeFrame(path string, frame *picture.Picture) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	return cmp.Or(picture.EncodePNG(w, frame), w.Flush(), file.Sync(), file.Close())
}

// swap puts the staging folder in the target's place, so that nobody sees a part of the frames.
func (t target) swap(staging string) error {
	if t.info == nil {
		return os.Rename(staging, t.path)
	}
	_ = os.Chmod(staging, t.info.Mode().Perm()) // Some file systems have no modes.
	old := staging + "-old"
	if err := os.Rename(t.path, old); err != nil {
		return err
	}
	if err := os.Rename(staging, t.path); err != nil {
		return errors.Join(err, os.Rename(old, t.path))
	}
	return errors.Join(t.removeStale(old), os.Remove(old))
}

func (t target) moveIn(staging string, names []string) error {
	if err := t.removeStale(t.path); err != nil {
		return err
	}
	for _, name := range names {
		if err := os.Rename(filepath.Join(staging, name), filepath.Join(t.path, name)); err != nil {
			return err
		}
	}
	return nil
}

func (t target) removeStale(folder string) error {
	for _, name := range t.stale {
		if err := os.Remove(filepath.Join(folder, name)); err != nil {
			return err
		}
	}
	return nil
}
