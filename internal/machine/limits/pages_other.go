//go:build !linux

package limits

func preferLargePages([]byte) {}
