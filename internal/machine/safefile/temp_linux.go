package safefile

import (
	"os"
	"path/filepath"
	"strconv"

	"golang.org/x/sys/unix"
)

// createTemp opens a file that gets the name temp only when link is called, so that a process
// killed while it writes leaves nothing behind. Where the file system cannot do that, the file has
// its name from the start.
func createTemp(temp string) (file *os.File, link func() error, err error) {
	if _, err := os.Stat("/proc/self/fd"); err != nil {
		return createNamed(temp)
	}
	file, err = os.OpenFile(filepath.Dir(temp), os.O_WRONLY|unix.O_TMPFILE, 0o666)
	if err != nil {
		return createNamed(temp)
	}
	return file, func() error {
		self := "/proc/self/fd/" + strconv.Itoa(int(file.Fd()))
		return unix.Linkat(unix.AT_FDCWD, self, unix.AT_FDCWD, temp, unix.AT_SYMLINK_FOLLOW)
	}, nil
}
