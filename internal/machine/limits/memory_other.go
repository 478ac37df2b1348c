//go:build !linux && !darwin && !windows

package limits

func capacity() int64 { return unknown }
func mappable() int64 { return unknown }
