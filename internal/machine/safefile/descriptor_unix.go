//go:build unix

package safefile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// duplicate returns a file that shares the position of an open descriptor. To open its name again
// would start at the top of a regular file, and fail for a socket.
func duplicate(descriptor int) (*os.File, error) {
	mode, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFL, 0)
	if err != nil || mode&unix.O_ACCMODE == unix.O_RDONLY {
		return nil, errors.New("the descriptor is not open for writing")
	}
	own, err := unix.FcntlInt(uintptr(descriptor), unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(own), "descriptor"), nil
}

func isDenied(path string) bool { return errors.Is(unix.Access(path, unix.W_OK), unix.EACCES) }
