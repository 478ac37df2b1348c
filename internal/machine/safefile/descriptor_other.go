//go:build !unix

package safefile

import (
	"errors"
	"os"
)

func duplicate(int) (*os.File, error) { return nil, errors.ErrUnsupported }

func isDenied(string) bool { return false }
