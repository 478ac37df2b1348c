//go:build !linux

package limits

// unclaimed returns no limit, since these systems enlarge their swap as needed.
func unclaimed() int64 { return unknown }
