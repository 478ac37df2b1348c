package safefile

import (
	"errors"
	"os"
)

// Flush waits until a file that is closed, or a folder's list of names, is on the disk. Some systems
// cannot do that for a folder, which is no error.
func Flush(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		if folder, err := os.Open(path); err == nil {
			_, _ = folder.Sync(), folder.Close()
		}
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
