//go:build !linux

package safefile

import "os"

func createTemp(temp string) (file *os.File, link func() error, err error) {
	return createNamed(temp)
}
