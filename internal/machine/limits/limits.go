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
	return CheckEstimate(what, need)
}

// CheckEstimate is [Check] for a number of bytes. It also counts what other processes hold just now.
func CheckEstimate(what string, need float64) error {
	if need <= unchecked || need <= room(need) {
		return nil
	}
	debug.FreeOSMemory()
	if available := room(need); need > available {
		return shortage{fmt.Errorf("%s needs %s of memory, and only %s is available", what, Bytes(need), Bytes(available))}
	}
	return nil
}

// room returns the memory that there is for a need of the given size.
func room(need float64) float64 {
	const unrivalled = 64 << 20 // is not worth reading several files for
	used, idle := heap()
	space := mappable()
	if 4*need <= float64(idle) { // The heap's holes are likely to have room, though they may be scattered.
		space = max(space, idle/4)
	}
	if space = min(space, capacity()-used); need > unrivalled {
		space = min(space, unclaimed())
	}
	return float64(max(0, space))
}

type shortage struct{ error }

// Require is [CheckEstimate] for the inside of a solver, whose memory grows with what it finds. It
// unwinds to the [Rescue] that the solver's entry has deferred, since Go cannot recover from running out.
func Require(what string, need float64) {
	if err := CheckEstimate(what, need); err != nil {
		panic(err)
	}
}

// RequireMappable is the last guard of a large allocation, for what an estimate has missed. It unwinds as
// [Require] does, but only where a resource limit would make the allocation end the process.
func RequireMappable(bytes int) {
	fits := func() bool { _, idle := heap(); return int64(bytes) <= max(mappable(), idle) }
	if fits() {
		return
	}
	if debug.FreeOSMemory(); !fits() {
		used, _ := heap()
		panic(shortage{fmt.Errorf("this run needs %s of memory on top of the %s that it holds, and only %s is available",
			Bytes(float64(bytes)), Bytes(float64(used)), Bytes(float64(max(mappable(), 0))))})
	}
}

// Rescue makes the error of a failed [Require] that of the function which defers it.
func Rescue(err *error) {
	switch cause := recover().(type) {
	case nil:
	case shortage:
		*err = cause
	default:
		panic(cause)
	}
}

// CollectInTime makes the garbage collector keep the heap within the memory available, in place of
// letting it double. It is for a program's start, and leaves a limit that the user set.
func CollectInTime() {
	if used, _ := heap(); debug.SetMemoryLimit(-1) == math.MaxInt64 {
		debug.SetMemoryLimit(used + Available()/5*4)
	}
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
// memory, its control group and its resource limits leave. It does not depend on other processes, so a
// solver may choose its method by it.
func Available() int64 {
	used, _ := heap()
	return max(0, min(capacity()-used, mappable()))
}

// heap returns the bytes that Go uses, and those that it has mapped and does not use.
func heap() (used, idle int64) {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle = int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return int64(samples[0].Value.Uint64()) - idle, idle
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
