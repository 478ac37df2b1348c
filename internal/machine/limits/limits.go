// Package limits states how large an input may be, so that an absurd one is refused before
// anything is allocated for it. docs/formats.md lists the same figures for users.
package limits

import (
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// MaxSide is the most rows or columns of a matrix.
	MaxSide = math.MaxInt32
	// MaxDimensions is the most axes of an array.
	MaxDimensions = 32
	// MaxNesting is the deepest that a file's lists and maps may nest.
	MaxNesting = 64
	// MaxHeader is the most bytes in the header of a binary file.
	MaxHeader = 1 << 20
	// MaxLine is the most bytes in a line of text.
	MaxLine = 128 << 20
	// FreeExpansion is how many bytes a compressed file may expand to at any ratio. Past that, it
	// may expand to MaxExpansion times its own size.
	FreeExpansion = 256 << 20
	MaxExpansion  = 200
	// MaxDeflation is the most that the deflate format can expand. An array in a .npz or .mat file
	// states its size, which is held against this and against the memory available.
	MaxDeflation = 1032
)

// unchecked is the size under which Check does not ask the operating system.
const unchecked = 4 << 20

// Check returns an error unless the product of factors is a number of bytes that this process can
// still allocate. The product cannot overflow. what is the subject of the message, as in
//
//	limits.Check("a 3×4 matrix", 8, rows, cols)
func Check(what string, factors ...int) error {
	need := 1.0
	for _, factor := range factors {
		if factor < 0 {
			return fmt.Errorf("%s has a negative size", what)
		}
		need *= float64(factor)
	}
	if need <= unchecked || need <= float64(Available()) {
		return nil
	}
	debug.FreeOSMemory()
	if available := float64(Available()); need > available {
		return fmt.Errorf("%s needs %s of memory, and only %s is available", what, Bytes(need), Bytes(available))
	}
	return nil
}

// Grow returns s with room for n more elements of the given size in bytes, or the error of [Check].
// It is for data whose length is not known in advance.
func Grow[T any](what string, s []T, n, size int) ([]T, error) {
	if n <= cap(s)-len(s) {
		return s, nil
	}
	room := max(len(s)+n, cap(s)+cap(s)/2, 64)
	if err := Check(what, room, size); err != nil {
		return s, err
	}
	return append(make([]T, 0, room), s...), nil
}

// Available returns how many more bytes this process can allocate: the least that the machine's
// memory, its control group and its resource limits leave.
func Available() int64 {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle := samples[1].Value.Uint64() + samples[2].Value.Uint64()
	used := samples[0].Value.Uint64() - idle
	return max(0, min(capacity()-int64(used), mappable()))
}

// unknown stands for a limit that is not set or cannot be read: the usual address space, 128 TiB.
const unknown = 1 << 47

// Bytes formats a size for a message.
func Bytes(n float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"}
	for n >= 999.5 && len(units) > 1 {
		n, units = n/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", n, units[0])
}
